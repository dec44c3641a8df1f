cmake_minimum_required(VERSION 3.22)
project(Espalier VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Spiking networks that grow their own wiring, and a search for their growth rules")

option(ESPALIER_TESTS "Build the tests, the examples and the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(ESPALIER_PYTHON "Build the Python package" OFF)
option(ESPALIER_WERROR "Treat compiler warnings as errors" OFF)
option(ESPALIER_UNITY "Compile sources in batches: a quicker first build, slower rebuilds" ON)
option(ESPALIER_FUZZ "Build the libFuzzer targets in tests/fuzz; needs Clang" OFF)

include(cmake/Targets.cmake)
if(ESPALIER_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
  add_link_options(-fsanitize=fuzzer-no-link)
endif()

foreach(part random keys platform simulator fitness optimizers results experiments apps/dashboard
             apps/cli)
  add_subdirectory(${part})
endforeach()
if(ESPALIER_PYTHON)
  add_subdirectory(apps/python)
endif()

if(ESPALIER_TESTS)
  enable_testing()
  foreach(part tests examples benchmarks)
    add_subdirectory(${part})
  endforeach()
endif()

include(cmake/Install.cmake)
