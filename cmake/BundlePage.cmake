# Joins a page's script, styles and uPlot into one HTML text, and writes that as a C++ string
# literal. Run as:
#   cmake -DESBUILD=PROGRAM -DWEB=DIR -DPAGE=report|dashboard -DOUTPUT=FILE -P BundlePage.cmake
cmake_minimum_required(VERSION 3.22)

execute_process(COMMAND ${ESBUILD} ${PAGE}/main.js --bundle --format=esm --charset=utf8
                WORKING_DIRECTORY ${WEB} OUTPUT_VARIABLE script COMMAND_ERROR_IS_FATAL ANY)

set(sheets vendor/uplot/uPlot.min.css styles/page.css styles/figure.css)
set(connect "'none'")
if(PAGE STREQUAL dashboard)
  list(APPEND sheets styles/dashboard.css)
  set(connect "'self'")
endif()
foreach(sheet IN LISTS sheets)
  file(READ "${WEB}/${sheet}" text)
  string(APPEND style "${text}\n")
endforeach()
file(READ "${WEB}/vendor/uplot/LICENSE" licence)
file(READ "${WEB}/vendor/uplot/uPlot.iife.min.js" uplot)

file(READ "${WEB}/page/page.html" page)
string(CONFIGURE "${page}" page @ONLY)
file(WRITE "${OUTPUT}" "R\"espalier_page(${page})espalier_page\"\n")
