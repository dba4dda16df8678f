stbc_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
add_executable(detector_benchmark ${sources})
target_link_libraries(detector_benchmark PRIVATE stbc-core stbc-itpp benchmark::benchmark)
