# Debian's interpreter first: it is the one that sees the packages that ci/setup installs.
find_program(ELIPPS_PYTHON python3 HINTS /usr/bin REQUIRED)

file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  add_test(NAME ${name} COMMAND ${ELIPPS_PYTHON} -m pytest -q -rs -p no:cacheprovider ${script})
  set_tests_properties(${name} PROPERTIES LABELS end_to_end TIMEOUT 900
    ENVIRONMENT "ELIPPS=$<TARGET_FILE:elipps>;PYTHONDONTWRITEBYTECODE=1")
endforeach()
