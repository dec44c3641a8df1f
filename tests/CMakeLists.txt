find_package(Catch2 REQUIRED)
find_package(rapidcheck REQUIRED)

add_library(espalier_test_main STATIC support/main.cpp)
target_link_libraries(espalier_test_main PUBLIC Catch2::Catch2 rapidcheck)
target_include_directories(espalier_test_main PUBLIC .)

# Tests spend their time in the libraries; optimizing their own code only slows the build.
target_compile_options(espalier_test_main PUBLIC -O0)

# tests/NAME/*.cpp make the program test_NAME, which also sees the library's private headers.
foreach(part random simulator fitness optimizers results experiments dashboard)
  file(GLOB sources CONFIGURE_DEPENDS ${part}/*.cpp)
  if(sources)
    add_executable(test_${part} ${sources})
    target_link_libraries(test_${part} PRIVATE espalier_test_main Espalier::${part})
    target_include_directories(test_${part} PRIVATE
                               $<TARGET_PROPERTY:espalier_${part},INCLUDE_DIRECTORIES>)
    # Whole searches would take most of an hour under the sanitizers. Shorter ones run each method.
    add_test(NAME ${part} COMMAND test_${part} $<$<CONFIG:Sanitize>:~[convergence]>
             WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMAND_EXPAND_LISTS)
    set_tests_properties(${part} PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1")
  endif()
endforeach()

if(ESPALIER_FUZZ)
  add_subdirectory(fuzz)
endif()

find_package(Eigen3 REQUIRED NO_MODULE)
target_link_libraries(test_optimizers PRIVATE Eigen3::Eigen)
find_package(nlohmann_json REQUIRED)
target_link_libraries(test_experiments PRIVATE nlohmann_json::nlohmann_json)
