stbc_add_test(link_tests gnuradio-stbc gnuradio::gnuradio-blocks)
