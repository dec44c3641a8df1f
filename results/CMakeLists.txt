find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(SQLiteCpp REQUIRED)

espalier_library(results AS store)
espalier_optimize_lightly(espalier_results)
target_link_libraries(espalier_results PRIVATE Espalier::platform fmt::fmt
                      nlohmann_json::nlohmann_json SQLiteCpp SQLite::SQLite3)
