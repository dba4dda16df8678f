# In an active conda environment with GNU Radio, its libraries come before the system's,
# and it is the default place to install.
execute_process(
    COMMAND ${PROJECT_SOURCE_DIR}/scripts/find-conda
    OUTPUT_VARIABLE conda
    OUTPUT_STRIP_TRAILING_WHITESPACE)
set(STBC_CONDA "${conda}" CACHE PATH "The conda environment that this build was made in")
if(STBC_CONDA)
    list(APPEND CMAKE_PREFIX_PATH ${STBC_CONDA})
    if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
        set_property(CACHE CMAKE_INSTALL_PREFIX PROPERTY VALUE ${STBC_CONDA})
    endif()
endif()
