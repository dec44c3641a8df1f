find_package(TBB REQUIRED)

espalier_library(campaign)
target_link_libraries(espalier_campaign PUBLIC Espalier::run PRIVATE TBB::tbb)
set_source_files_properties(src/build_description.cpp PROPERTIES
                            COMPILE_DEFINITIONS ESPALIER_VERSION="${PROJECT_VERSION}")
