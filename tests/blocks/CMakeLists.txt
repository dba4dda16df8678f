stbc_add_test(block_tests gnuradio-stbc gnuradio::gnuradio-blocks)
