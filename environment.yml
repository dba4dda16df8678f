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
  - qwt 6.3.0 *_0  # later builds are for Qt 6, and crash the plots of GNU Radio 3.10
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
