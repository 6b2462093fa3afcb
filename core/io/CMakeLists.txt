find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)

elipps_library(io *.cpp)
target_link_libraries(elipps_io PUBLIC elipps::core nlohmann_json::nlohmann_json
                                PRIVATE fmt::fmt OpenSSL::Crypto)
