elipps_script_tests(test_plant.py)
