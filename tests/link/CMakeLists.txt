stbc_add_test(link_tests stbc-link stbc-channel stbc-core)
