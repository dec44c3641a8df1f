find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
include(${PROJECT_SOURCE_DIR}/cmake/Pages.cmake)

espalier_library(dashboard)
espalier_optimize_lightly(espalier_dashboard)
espalier_embed_page(espalier_dashboard dashboard)
target_link_libraries(espalier_dashboard
  PUBLIC Espalier::experiments
  PRIVATE Espalier::platform fmt::fmt nlohmann_json::nlohmann_json Threads::Threads)

# Debian describes cpp-httplib to pkg-config alone, and conda-forge to CMake alone.
find_package(httplib QUIET)
if(httplib_FOUND)
  target_link_libraries(espalier_dashboard PRIVATE httplib::httplib)
  # It calls getaddrinfo_a, which glibc before 2.34 keeps in a library of its own.
  include(CheckLibraryExists)
  check_library_exists(anl getaddrinfo_a "" ESPALIER_HAVE_ANL)
  if(ESPALIER_HAVE_ANL)
    target_link_libraries(espalier_dashboard PRIVATE anl)
  endif()
else()
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(cpp_httplib REQUIRED IMPORTED_TARGET cpp-httplib)
  target_link_libraries(espalier_dashboard PRIVATE PkgConfig::cpp_httplib)
endif()
