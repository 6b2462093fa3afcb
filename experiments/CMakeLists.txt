find_package(fmt REQUIRED)

foreach(part datasets jobs own_data paper cli)
  add_subdirectory(${part})
endforeach()
