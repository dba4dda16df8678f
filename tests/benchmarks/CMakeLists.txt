# IT++ is the yardstick, and is linked nowhere else.
find_package(benchmark REQUIRED)
find_library(ITPP_LIBRARY itpp REQUIRED)
add_library(stbc-itpp STATIC itpp_decoder.cc)
target_include_directories(stbc-itpp PUBLIC ${PROJECT_SOURCE_DIR}/include
                                            ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(stbc-itpp PUBLIC ${ITPP_LIBRARY})

file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */CMakeLists.txt)
list(TRANSFORM folders REPLACE /CMakeLists.txt "")
if(STBC_CORE_ONLY)
    set(folders detector)
endif()
foreach(folder IN LISTS folders)
    add_subdirectory(${folder})
endforeach()
