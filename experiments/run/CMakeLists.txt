find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)

espalier_library(run)
target_link_libraries(espalier_run PUBLIC Espalier::spec PRIVATE Threads::Threads ZLIB::ZLIB)
