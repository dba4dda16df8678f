# What goes where under the prefix. Installed files find each other by relative paths, so
# nothing needs ldconfig or LD_LIBRARY_PATH.
include(CMakePackageConfigHelpers)

install(TARGETS gnuradio-stbc EXPORT stbc_targets)
install(DIRECTORY include/gnuradio TYPE INCLUDE)

# stbc_relative(<variable> <from> <to>): the way from one installed folder to another.
function(stbc_relative variable from to)
    get_filename_component(from ${from} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    get_filename_component(to ${to} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH path ${from} ${to})
    set(${variable} ${path} PARENT_SCOPE)
endfunction()

set(STBC_PYTHON_DIR "" CACHE STRING
    "Where the Python package goes, under the prefix; empty for where Python looks")
set(python_dir ${STBC_PYTHON_DIR})
if(NOT python_dir)
    execute_process(
        COMMAND ${PYTHON_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/python_dir.py
                ${CMAKE_INSTALL_PREFIX}
        OUTPUT_VARIABLE python_dir
        OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
set(package_dir ${python_dir}/gnuradio/stbc)
stbc_relative(to_library ${package_dir} ${CMAKE_INSTALL_LIBDIR})
set_target_properties(stbc_python PROPERTIES INSTALL_RPATH $ORIGIN/${to_library})
install(TARGETS stbc_python DESTINATION ${package_dir})
install(
    DIRECTORY python/stbc/
    DESTINATION ${package_dir}
    FILES_MATCHING
    REGEX "\\.(py|pyi|typed)$"
    REGEX "/(bindings|__pycache__|\\.mypy_cache)$" EXCLUDE)

stbc_relative(PACKAGE_ROOT ${CMAKE_INSTALL_BINDIR} ${python_dir})
stbc_relative(BLOCKS_DIR ${CMAKE_INSTALL_BINDIR}
              ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
configure_file(apps/gr_stbc.in to_install/gr_stbc @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/to_install/gr_stbc TYPE BIN)

file(GLOB blocks CONFIGURE_DEPENDS grc/*.yml)
install(FILES ${blocks} DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
file(GLOB examples CONFIGURE_DEPENDS examples/*.grc)
install(FILES ${examples} DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/stbc)
install(FILES README.md CHANGELOG.md CITATION.cff LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(cmake_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-stbc)
install(EXPORT stbc_targets NAMESPACE gnuradio:: FILE gnuradio-stbcTargets.cmake
        DESTINATION ${cmake_dir})
# Every later version keeps the interface of this one.
write_basic_package_version_file(to_install/gnuradio-stbcConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion)
install(FILES cmake/gnuradio-stbcConfig.cmake
              ${PROJECT_BINARY_DIR}/to_install/gnuradio-stbcConfigVersion.cmake
        DESTINATION ${cmake_dir})

install(CODE "message(STATUS \"To check the installation: \"
                     \"\${CMAKE_INSTALL_PREFIX}/${CMAKE_INSTALL_BINDIR}/gr_stbc doctor\")")

add_custom_target(uninstall
    COMMAND ${CMAKE_COMMAND} -DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt
            -P ${CMAKE_CURRENT_LIST_DIR}/uninstall.cmake)
