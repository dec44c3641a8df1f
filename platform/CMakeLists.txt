find_package(Boost CONFIG REQUIRED)
find_package(fmt REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(Threads REQUIRED)

espalier_library(platform)
espalier_optimize_lightly(espalier_platform)
target_link_libraries(espalier_platform PRIVATE $<BUILD_INTERFACE:Boost::headers> fmt::fmt
                      OpenMP::OpenMP_CXX Threads::Threads ${CMAKE_DL_LIBS})
# A program that only simulates need not link Boost.Process.
set_source_files_properties(src/child_process.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
add_subdirectory(mpi)
