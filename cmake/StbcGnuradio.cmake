# Finds GNU Radio, the Python that can import it, and pybind11.

# The first python3 on the PATH (pyenv, conda) often cannot import GNU Radio.
execute_process(
    COMMAND ${PROJECT_SOURCE_DIR}/scripts/find-python
    OUTPUT_VARIABLE STBC_PYTHON
    OUTPUT_STRIP_TRAILING_WHITESPACE
    RESULT_VARIABLE no_python)
if(no_python)
    message(FATAL_ERROR "No Python here can import gnuradio. Run scripts/install-packages.")
endif()
set(PYTHON_EXECUTABLE ${STBC_PYTHON} CACHE FILEPATH "The Python that imports gnuradio")

# GNU Radio's own switch: when on, its package asks for Boost.Test, which we do not use.
set(ENABLE_TESTING OFF CACHE BOOL "")
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft filter analog digital)
find_package(pybind11 REQUIRED)
