# The Python package. In the build tree it is <build>/python/gnuradio/stbc, whose .py
# files are links to the sources.
set(package_dir ${PROJECT_BINARY_DIR}/python/gnuradio/stbc)

stbc_sources(sources ${CMAKE_CURRENT_SOURCE_DIR}/bindings)
pybind11_add_module(stbc_python NO_EXTRAS ${sources})
target_link_libraries(stbc_python PRIVATE gnuradio-stbc)
target_compile_definitions(stbc_python PRIVATE STBC_VERSION="${PROJECT_VERSION}"
                                               ${STBC_PYBIND_DEFINITIONS})
# Glue code: optimising it further only slows the build.
target_compile_options(stbc_python PRIVATE -O1)
set_target_properties(stbc_python PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package_dir})

file(GLOB_RECURSE python_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
     *.py *.pyi py.typed)
foreach(file IN LISTS python_files)
    get_filename_component(folder ${package_dir}/${file} DIRECTORY)
    file(MAKE_DIRECTORY ${folder})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${file} ${package_dir}/${file} SYMBOLIC)
endforeach()
