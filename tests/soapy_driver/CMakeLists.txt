# A SoapySDR plug-in, which is found through SOAPY_SDR_PLUGIN_PATH.
find_library(SOAPY_LIBRARY SoapySDR REQUIRED)
add_library(soapy_driver MODULE file_radio.cc)
target_link_libraries(soapy_driver PRIVATE ${SOAPY_LIBRARY})
