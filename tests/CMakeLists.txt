find_package(Catch2 REQUIRED)
find_package(rapidcheck REQUIRED)

add_library(espalier_test_main STATIC support/main.cpp)
target_link_libraries(espalier_test_main PUBLIC Catch2::Catch2 rapidcheck)
target_include_directories(espalier_test_main PUBLIC .)

# Tests spend their time in the libraries; optimizing their own code only slows the build.
target_compile_options(espalier_test_main PUBLIC -O0)

# tests/NAME/*.cpp make the program test_NAME, which also sees the library's private headers.
function(espalier_test name library)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_executable(test_${name} ${sources})
  target_link_libraries(test_${name} PRIVATE espalier_test_main espalier_${library} ${ARGN})
  target_include_directories(test_${name} PRIVATE
                             $<TARGET_PROPERTY:espalier_${library},INCLUDE_DIRECTORIES>)
  # Whole searches would take most of an hour under the sanitizers. Shorter ones run each method.
  add_test(NAME ${name} COMMAND test_${name} $<$<CONFIG:Sanitize>:~[convergence]>
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMAND_EXPAND_LISTS)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1")
endfunction()

espalier_test(simulator simulator)
espalier_test(fitness fitness)
espalier_test(optimizers optimizers)
espalier_test(experiments campaign)

if(ESPALIER_FUZZ)
  add_subdirectory(fuzz)
endif()
