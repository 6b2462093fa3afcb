find_package(fmt REQUIRED)

foreach(part paper data pairs setup tables cli)
  add_subdirectory(${part})
endforeach()
