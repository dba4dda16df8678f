# Codes and detectors. This target does not link GNU Radio.
stbc_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
add_library(stbc-core OBJECT ${sources})
target_include_directories(stbc-core PUBLIC ${PROJECT_SOURCE_DIR}/include
                                            ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(stbc-core PUBLIC Eigen3::Eigen hwy::hwy Threads::Threads)

# Results must not depend on where the compiler chooses to fuse a multiply and an add.
# Highway includes these files again for each instruction set, so each is compiled alone.
set_source_files_properties(
    simd/kernels.cc analysis/gaussian.cc
    PROPERTIES COMPILE_OPTIONS -ffp-contract=off SKIP_UNITY_BUILD_INCLUSION ON)
