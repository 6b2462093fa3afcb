elipps_test(io_tests . elipps::io)
