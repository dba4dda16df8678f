# The launcher finds the package by a path relative to itself, so it needs no PYTHONPATH.
set(PACKAGE_ROOT ../python)
set(BLOCKS_DIR ${PROJECT_SOURCE_DIR}/grc)
configure_file(gr_stbc.in ${PROJECT_BINARY_DIR}/bin/gr_stbc @ONLY)
