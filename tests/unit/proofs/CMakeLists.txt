find_package(Eigen3 REQUIRED)

elipps_test(coq_tests . elipps::claims Eigen3::Eigen)
