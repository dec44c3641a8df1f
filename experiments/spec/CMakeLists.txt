find_package(ICU REQUIRED COMPONENTS uc)
find_package(muparser REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(ZLIB REQUIRED)

espalier_library(spec)
target_link_libraries(espalier_spec
  PUBLIC Espalier::random Espalier::simulator Espalier::fitness Espalier::optimizers Espalier::store
  PRIVATE ICU::uc muparser::muparser OpenSSL::Crypto ZLIB::ZLIB)

if(ESPALIER_TESTS)
  add_executable(print_grammar tools/print_grammar.cpp)
  target_link_libraries(print_grammar PRIVATE Espalier::spec nlohmann_json::nlohmann_json)
  target_compile_options(print_grammar PRIVATE -O0)
endif()
