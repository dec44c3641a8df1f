find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)

# The command is a library, so that the Python package can offer it too.
espalier_library(cli)
espalier_optimize_lightly(espalier_cli)
target_link_libraries(espalier_cli PRIVATE $<BUILD_INTERFACE:CLI11::CLI11> fmt::fmt Espalier::platform
                      Espalier::experiments Espalier::dashboard)
set_source_files_properties(src/parse.cpp PROPERTIES COMPILE_OPTIONS -O0
                            SKIP_UNITY_BUILD_INCLUSION ON)

# `espalier new` needs no files beside the binary: specs, and what they may name, are compiled in.
set(examples ${PROJECT_SOURCE_DIR}/examples)
file(GLOB example_files CONFIGURE_DEPENDS RELATIVE ${examples} ${examples}/*.* ${examples}/*/*.*)
list(FILTER example_files INCLUDE REGEX "\\.(json|csv|py)$")
list(JOIN example_files "|" example_list)
list(TRANSFORM example_files PREPEND ${examples}/)
set(embedded ${CMAKE_CURRENT_BINARY_DIR}/embedded/example_files.inc)
add_custom_command(OUTPUT ${embedded}
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${examples} -DFILES=${example_list} -DOUTPUT=${embedded}
          -P ${CMAKE_CURRENT_SOURCE_DIR}/embed_examples.cmake
  DEPENDS ${example_files} embed_examples.cmake
  COMMENT "Embedding the examples"
  VERBATIM)
target_sources(espalier_cli PRIVATE ${embedded})
target_include_directories(espalier_cli PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded)

add_executable(espalier main.cpp)
target_link_libraries(espalier PRIVATE Espalier::cli)
if(TARGET espalier_mpi)
  add_dependencies(espalier espalier_mpi)
endif()
