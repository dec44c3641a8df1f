find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)

espalier_library(fitness)
target_link_libraries(espalier_fitness PRIVATE Espalier::random Eigen3::Eigen fmt::fmt)
target_link_libraries(espalier_fitness PUBLIC $<BUILD_INTERFACE:espalier_keys>)
