# A UHD plug-in. It shares no code with the module that it tests.
find_library(UHD_LIBRARY uhd REQUIRED)
stbc_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
add_library(virtual_usrp MODULE ${sources})
target_link_libraries(virtual_usrp PRIVATE ${UHD_LIBRARY} Threads::Threads)
target_compile_options(virtual_usrp PRIVATE -fcx-limited-range -fno-trapping-math)
set_target_properties(virtual_usrp PROPERTIES UNITY_BUILD ON)
