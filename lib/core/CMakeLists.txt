# Codes and detectors. This target does not link GNU Radio.
stbc_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
add_library(stbc-core OBJECT ${sources})
target_include_directories(stbc-core PUBLIC ${PROJECT_SOURCE_DIR}/include
                                            ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(stbc-core PUBLIC Eigen3::Eigen hwy::hwy Threads::Threads)

stbc_kernel_sources(simd/kernels.cc analysis/gaussian.cc)
