# Finds GNU Radio, the Python that can import it, and pybind11.

# The first python3 on the PATH (pyenv, conda) often cannot import GNU Radio.
if(NOT PYTHON_EXECUTABLE)
    execute_process(
        COMMAND ${PROJECT_SOURCE_DIR}/scripts/find-python
        OUTPUT_VARIABLE python
        OUTPUT_STRIP_TRAILING_WHITESPACE
        RESULT_VARIABLE no_python)
    if(no_python)
        message(FATAL_ERROR "No Python here can import gnuradio. See docs/install.md.")
    endif()
    set(PYTHON_EXECUTABLE ${python} CACHE FILEPATH "The Python that imports gnuradio" FORCE)
endif()

# GNU Radio's package still uses CMake's old modules for Python and Boost. Newer CMake
# warns of that, unless it is asked for them, and from 4.4 it warns of being asked.
if(COMMAND cmake_diagnostic)
    cmake_policy(SET CMP0218 NEW)
    cmake_diagnostic(SET CMD_DEPRECATED IGNORE)
endif()
set(CMAKE_POLICY_DEFAULT_CMP0148 OLD)
set(CMAKE_POLICY_DEFAULT_CMP0167 OLD)
foreach(policy CMP0148 CMP0167)
    if(POLICY ${policy})
        cmake_policy(SET ${policy} OLD)
    endif()
endforeach()

# GNU Radio's own switch: when on, its package asks for Boost.Test, which we do not use.
set(ENABLE_TESTING OFF CACHE BOOL "")
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft filter analog digital)
find_package(pybind11 REQUIRED)

# pybind11 shares types only between modules that agree on its PYBIND11_ definitions, and
# conda-forge's GNU Radio sets some. They are read from its GrPybind, whose macros cannot be
# called without gr_modtool's header hashes and docstring templates.
file(STRINGS ${Gnuradio_DIR}/GrPybind.cmake lines REGEX "^[^#]*PYBIND11_[A-Z_]+=")
string(REGEX MATCHALL "PYBIND11_[A-Z_]+=[^ );]*" STBC_PYBIND_DEFINITIONS "${lines}")
list(REMOVE_DUPLICATES STBC_PYBIND_DEFINITIONS)
