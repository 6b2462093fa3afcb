# The program as far as it needs no LibTorch, also in a build that has it.
set(programs ${PROJECT_SOURCE_DIR}/experiments/cli/programs)
add_executable(elipps_wheel_program ${programs}/main.cpp ${programs}/claim_commands.cpp without_jbig.cpp)
add_executable(elipps::wheel_program ALIAS elipps_wheel_program)
if(ELIPPS_WITH_TORCH)
  target_sources(elipps_wheel_program PRIVATE ${PROJECT_SOURCE_DIR}/properties/suite/implementation.cpp)
endif()
elipps_configure(elipps_wheel_program)
elipps_optimize_lightly(elipps_wheel_program)
set_target_properties(elipps_wheel_program PROPERTIES ELIPPS_IN_WHEEL ON EXPORT_NAME wheel_program
                      EXPORT_COMPILE_COMMANDS OFF)  # other targets list these sources
target_link_libraries(elipps_wheel_program PRIVATE elipps::cli elipps::audit elipps::tiff)
if(NOT APPLE)
  target_link_options(elipps_wheel_program PRIVATE LINKER:--as-needed,--strip-all)
endif()
