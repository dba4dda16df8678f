# What builds, runs and tests gr-stbc, from conda-forge. See docs/install.md.
# scripts/install-packages reads the groups from the comments.
name: gr-stbc
channels:
  - conda-forge
  - nodefaults
dependencies:
  # run:
  - gnuradio >=3.10,<3.11
  - matplotlib-base
  - numpy
  - pyqtgraph
  - scipy
  - tqdm
  # build:
  - c-compiler
  - cxx-compiler
  - cmake
  - make
  - ninja
  - pkg-config
  - eigen
  - libboost-devel
  - libhwy
  - pybind11
  - zlib
  # test:
  - distributed
  - gmock
  - gtest
  - pytest
  - pytest-timeout
  - pytest-xdist
  - soapysdr
