# The link and block layers, and the one library that holds all three.
set(gnuradio_libraries gnuradio::gnuradio-runtime gnuradio::gnuradio-digital
                       gnuradio::gnuradio-fec gnuradio::gnuradio-fft Volk::volk)

stbc_sources(link_sources ${CMAKE_CURRENT_SOURCE_DIR}/link)
stbc_sources(block_sources ${CMAKE_CURRENT_SOURCE_DIR}/blocks)

add_library(gnuradio-stbc SHARED ${link_sources} ${block_sources})
target_include_directories(
    gnuradio-stbc PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(gnuradio-stbc PUBLIC ${gnuradio_libraries}
                                    PRIVATE $<BUILD_INTERFACE:stbc-core>)
target_compile_features(gnuradio-stbc PUBLIC cxx_std_17)
set_target_properties(gnuradio-stbc PROPERTIES VERSION ${PROJECT_VERSION}
                                               SOVERSION ${PROJECT_VERSION_MAJOR})

stbc_kernel_sources(link/channel/channel_kernels.cc)
