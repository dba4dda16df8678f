stbc_add_test(core_tests stbc-core)
