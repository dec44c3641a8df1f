find_package(Threads REQUIRED)

espalier_library(run)
target_link_libraries(espalier_run PUBLIC Espalier::spec PRIVATE Threads::Threads)
