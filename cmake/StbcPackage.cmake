# The Debian package, for scripts/package.
file(STRINGS scripts/packages.txt depends REGEX "^run ")
list(TRANSFORM depends REPLACE "^run " "")
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed, uhd-host")

set(CPACK_GENERATOR DEB)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION comm)
set(CPACK_PACKAGE_CONTACT "gr-stbc maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Space-time block codes for GNU Radio")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Fast-decodable codes for four transmit antennas, exact maximum-likelihood
detection, a MIMO-OFDM packet link, and the gr_stbc command.")
set(CPACK_STRIP_FILES ON)
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA cmake/debian/*)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
