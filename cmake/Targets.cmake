# Compiler settings, and the shape that every library of the project has.
include(GNUInstallDirs)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_UNITY_BUILD ${ESPALIER_UNITY})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 16 CACHE STRING "Sources in one batch, or 0 for a whole library")
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

# A compiler that fuses a * b + c where it likes would make results depend on the instruction set.
add_compile_options(-ffp-contract=off -Wall -Wextra -Wshadow -Wno-missing-field-initializers
                    $<$<BOOL:${ESPALIER_WERROR}>:-Werror>)
# GCC 12 reports these inside the standard library and its own intrinsics (GCC bugs 105329, 105593).
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  add_compile_options(-Wno-restrict -Wno-maybe-uninitialized -Wno-array-bounds
                      -Wno-stringop-overflow -Wno-stringop-overread)
endif()

# For code where a run spends no measurable time: light optimization shortens the build.
function(espalier_optimize_lightly target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

# espalier_library(NAME [AS PUBLIC_NAME]) makes Espalier::NAME from this folder. It can include only
# what it links. Of include/, the folder espalier/ is installed, and the rest is for our own
# libraries.
function(espalier_library name)
  cmake_parse_arguments(PARSE_ARGV 1 given "" AS "")
  if(NOT given_AS)
    set(given_AS ${name})
  endif()
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
  add_library(espalier_${name} STATIC ${sources})
  add_library(Espalier::${given_AS} ALIAS espalier_${name})
  set_target_properties(espalier_${name} PROPERTIES EXPORT_NAME ${given_AS})
  target_compile_features(espalier_${name} PUBLIC cxx_std_20)
  target_include_directories(espalier_${name}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE src)
endfunction()
