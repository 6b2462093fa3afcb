# The Python package, built by pip as a user's is, and held against the program.
if(NOT ELIPPS_WITH_TORCH)
  return()
endif()
set(folder ${PROJECT_BINARY_DIR}/python)

add_test(NAME python_wheel COMMAND ${PROJECT_SOURCE_DIR}/ci/python ${folder} ${PROJECT_BINARY_DIR})
set_tests_properties(python_wheel PROPERTIES FIXTURES_SETUP python_wheel LABELS python TIMEOUT 900)

add_test(NAME python_tests COMMAND ${folder}/venv/bin/python -B -m pytest -q -rs -p no:cacheprovider
                                   ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(python_tests PROPERTIES FIXTURES_REQUIRED python_wheel LABELS python TIMEOUT 900
  ENVIRONMENT "ELIPPS=$<TARGET_FILE:elipps>;ELIPPS_WHEELS=${folder}/dist;OMP_NUM_THREADS=1")
