# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(gr-stbc VERSION 0.1.0 LANGUAGES CXX C)

option(STBC_CORE_ONLY "Build lib/core alone, which needs no GNU Radio" OFF)
option(STBC_TESTS "Build the tests" OFF)
option(STBC_BENCHMARKS "Build the benchmarks" OFF)
set(STBC_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize=")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(GNUInstallDirs)
include(StbcCompiler)

find_package(Threads REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(hwy REQUIRED)
add_subdirectory(lib/core)

if(NOT STBC_CORE_ONLY)
    include(StbcGnuradio)
    add_subdirectory(lib)
    add_subdirectory(python/stbc)
    add_subdirectory(apps)
    include(StbcInstall)
    include(StbcPackage)
endif()

if(STBC_TESTS OR STBC_BENCHMARKS)
    enable_testing()
    add_subdirectory(tests)
endif()
