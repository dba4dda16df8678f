# find_package(gnuradio-stbc) defines the target gnuradio::gnuradio-stbc.
include(CMakeFindDependencyMacro)

# GNU Radio's own switch: when on, its package asks for Boost.Test.
set(ENABLE_TESTING OFF CACHE BOOL "Enable testing support")
# Its package also looks for C libraries.
enable_language(C)
find_dependency(Gnuradio 3.10 COMPONENTS blocks fec fft filter analog digital)

include(${CMAKE_CURRENT_LIST_DIR}/gnuradio-stbcTargets.cmake)
