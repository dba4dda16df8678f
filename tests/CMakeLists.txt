# Every folder here with a CMakeLists.txt adds its own targets.

add_custom_target(cpp_tests)

# stbc_add_test(<name> <library>...): one GoogleTest program from the current folder.
function(stbc_add_test name)
    stbc_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
    add_executable(${name} ${sources})
    target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/lib
                                               ${PROJECT_SOURCE_DIR}/tests)
    target_link_libraries(${name} PRIVATE ${ARGN} GTest::gmock GTest::gtest_main)
    target_compile_options(${name} PRIVATE -O1)
    add_dependencies(cpp_tests ${name})
    add_test(NAME ${name} COMMAND ${name} --gtest_brief=1)
endfunction()

if(STBC_BENCHMARKS)
    add_subdirectory(benchmarks)
endif()
if(STBC_TESTS)
    find_package(GTest REQUIRED)
    add_subdirectory(core)
    if(NOT STBC_CORE_ONLY)
        file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
             */CMakeLists.txt)
        list(TRANSFORM folders REPLACE /CMakeLists.txt "")
        list(REMOVE_ITEM folders benchmarks core)
        foreach(folder IN LISTS folders)
            add_subdirectory(${folder})
        endforeach()
    endif()
endif()
