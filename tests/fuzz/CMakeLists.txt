# ci/fuzz links this with libFuzzer. Here it gets the project's warnings and lint.
add_library(parser_fuzzer OBJECT parser_fuzzer.cpp)
elipps_configure(parser_fuzzer)
