# stbc_add_layer(<name> <lower layer>...): the sources of the current folder, as the object
# library stbc-<name>. Its build fails if it includes a header of any other layer.
function(stbc_add_layer name)
    stbc_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
    file(GLOB_RECURSE headers CONFIGURE_DEPENDS *.h)
    set(check ${PROJECT_SOURCE_DIR}/cmake/check_includes.cmake)
    add_custom_command(
        OUTPUT includes_checked
        COMMAND ${CMAKE_COMMAND} -DLAYER=${name} "-DBELOW=${ARGN}" -P ${check}
        COMMAND ${CMAKE_COMMAND} -E touch includes_checked
        DEPENDS ${sources} ${headers} ${check}
        COMMENT "Checking the includes of lib/${name}"
        VERBATIM)

    add_library(stbc-${name} OBJECT ${sources} includes_checked)
    target_include_directories(stbc-${name} PUBLIC ${PROJECT_SOURCE_DIR}/include
                                                   ${PROJECT_SOURCE_DIR}/lib)
    list(TRANSFORM ARGN PREPEND stbc- OUTPUT_VARIABLE below)
    target_link_libraries(stbc-${name} PUBLIC ${below})

    foreach(source IN LISTS sources)
        file(STRINGS ${source} is_kernel REGEX "^#include <hwy/foreach_target.h>")
        if(is_kernel)
            stbc_kernel_sources(${source})
        endif()
    endforeach()
endfunction()
