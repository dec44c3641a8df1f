find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

# Each may use those before it, and none a later one.
foreach(part spec run campaign exchange report)
  add_subdirectory(${part})
  espalier_optimize_lightly(espalier_${part})
  target_link_libraries(espalier_${part} PUBLIC Espalier::platform PRIVATE fmt::fmt
                        nlohmann_json::nlohmann_json)
endforeach()

# The two targets of the first release. Its Espalier::results had the report's data too.
function(espalier_forwarder name)
  add_library(espalier_all_${name} INTERFACE)
  add_library(Espalier::${name} ALIAS espalier_all_${name})
  set_target_properties(espalier_all_${name} PROPERTIES EXPORT_NAME ${name})
  target_link_libraries(espalier_all_${name} INTERFACE ${ARGN})
endfunction()
espalier_forwarder(experiments Espalier::exchange Espalier::report)
espalier_forwarder(results Espalier::report)
