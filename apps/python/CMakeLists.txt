# The package is assembled in the build folder too: put BUILD/python on PYTHONPATH to import it.
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
python_add_library(espalier_python MODULE WITH_SOABI ${sources})
espalier_optimize_lightly(espalier_python)
target_link_libraries(espalier_python PRIVATE pybind11::headers Espalier::cli Espalier::experiments)
set(package ${PROJECT_BINARY_DIR}/python/espalier)
set_target_properties(espalier_python PROPERTIES OUTPUT_NAME _core
                      LIBRARY_OUTPUT_DIRECTORY ${package} CXX_VISIBILITY_PRESET hidden
                      INSTALL_RPATH_USE_LINK_PATH ON)
target_compile_definitions(espalier_python PRIVATE ESPALIER_VERSION="${PROJECT_VERSION}")

file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/espalier espalier/*.py*)
foreach(module ${modules})
  configure_file(espalier/${module} ${package}/${module} COPYONLY)
endforeach()

if(SKBUILD)
  install(TARGETS espalier_python LIBRARY DESTINATION espalier COMPONENT python)
  if(TARGET espalier_mpi)
    add_dependencies(espalier_python espalier_mpi)
    install(TARGETS espalier_mpi LIBRARY DESTINATION espalier COMPONENT python)
  endif()
endif()
