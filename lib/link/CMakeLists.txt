# The packet link, as plain classes on buffers.
find_package(ZLIB REQUIRED)
stbc_add_layer(link core)
target_link_libraries(stbc-link PUBLIC gnuradio::gnuradio-fft Volk::volk ZLIB::ZLIB)
