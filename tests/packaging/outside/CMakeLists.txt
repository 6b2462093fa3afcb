cmake_minimum_required(VERSION 3.25)
project(my_projector CXX)

if(ELIPPS_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(elipps GIT_REPOSITORY ${ELIPPS_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(elipps)
else()
  find_package(elipps 0.1 REQUIRED)
endif()
find_package(GTest REQUIRED)

add_executable(my_projector_test my_projector_test.cpp)
target_link_libraries(my_projector_test PRIVATE elipps::laws GTest::gtest_main)
