find_package(fmt REQUIRED)
find_package(muparser REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(TBB REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)

espalier_library(experiments)
espalier_optimize_lightly(espalier_experiments)
target_link_libraries(espalier_experiments PUBLIC Espalier::random Espalier::simulator
                      Espalier::fitness Espalier::optimizers Espalier::results)
target_link_libraries(espalier_experiments PRIVATE fmt::fmt muparser::muparser
                      nlohmann_json::nlohmann_json TBB::tbb Threads::Threads ZLIB::ZLIB
                      ${CMAKE_DL_LIBS})
set_source_files_properties(src/campaign/build_description.cpp PROPERTIES
                            COMPILE_DEFINITIONS ESPALIER_VERSION="${PROJECT_VERSION}")
add_subdirectory(mpi)
include(src/exports/exports.cmake)

if(ESPALIER_TESTS)
  add_executable(print_grammar tools/print_grammar.cpp)
  target_link_libraries(print_grammar PRIVATE Espalier::experiments)
  target_include_directories(print_grammar PRIVATE src)
  target_compile_options(print_grammar PRIVATE -O0)
endif()
