file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
elipps_script_tests(${scripts})
