include(${PROJECT_SOURCE_DIR}/cmake/Pages.cmake)

espalier_library(report)
espalier_embed_page(espalier_report report)
target_link_libraries(espalier_report PUBLIC Espalier::campaign)
