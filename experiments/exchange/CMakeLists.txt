espalier_library(exchange)
find_package(Boost CONFIG REQUIRED)
target_link_libraries(espalier_exchange PUBLIC Espalier::campaign
                      PRIVATE $<BUILD_INTERFACE:Boost::headers>)

find_path(ESPALIER_MINIZIP_INCLUDE minizip/zip.h REQUIRED)
find_library(ESPALIER_MINIZIP minizip REQUIRED)
target_include_directories(espalier_exchange SYSTEM PRIVATE ${ESPALIER_MINIZIP_INCLUDE})
target_link_libraries(espalier_exchange PRIVATE ${ESPALIER_MINIZIP})

# The exported scripts are compiled into the library. HDF5 is optional: only SONATA needs it.
foreach(name run_nest run_brian2 brian2_equations brian2_inputs brian2_models brian2_synapses
    input_courses)
  set(script ${CMAKE_CURRENT_LIST_DIR}/src/scripts/${name}.py)
  file(READ ${script} ${name})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${script})
endforeach()
configure_file(${CMAKE_CURRENT_LIST_DIR}/src/export_scripts.hpp.in export_scripts/export_scripts.hpp @ONLY)
target_include_directories(espalier_exchange PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/export_scripts)

find_package(HDF5 QUIET COMPONENTS C)
if(HDF5_FOUND)
  # Where HDF5 describes itself to CMake these are targets, which an outside project would lack.
  foreach(library IN LISTS HDF5_C_LIBRARIES)
    if(TARGET ${library})
      get_target_property(file ${library} LOCATION)
      target_link_libraries(espalier_exchange
        PRIVATE $<BUILD_INTERFACE:${library}> $<INSTALL_INTERFACE:${file}>)
    else()
      target_link_libraries(espalier_exchange PRIVATE ${library})
    endif()
  endforeach()
  set_source_files_properties(${CMAKE_CURRENT_LIST_DIR}/src/hdf5_file.cpp
    ${CMAKE_CURRENT_LIST_DIR}/src/import/hdf5_reader.cpp PROPERTIES
    COMPILE_DEFINITIONS ESPALIER_HAS_HDF5 INCLUDE_DIRECTORIES "${HDF5_C_INCLUDE_DIRS}")
endif()
