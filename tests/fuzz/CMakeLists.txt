foreach(reader spec snapshot)
  add_executable(fuzz_${reader} ${reader}.cpp)
  target_link_libraries(fuzz_${reader} PRIVATE Espalier::experiments)
  target_link_options(fuzz_${reader} PRIVATE -fsanitize=fuzzer)
  target_compile_definitions(fuzz_${reader} PRIVATE
                             ESPALIER_FUZZ_SEEDS="${CMAKE_CURRENT_SOURCE_DIR}/seeds")
endforeach()
target_include_directories(fuzz_snapshot PRIVATE ${PROJECT_SOURCE_DIR}/experiments/run/src)
