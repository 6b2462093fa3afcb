# Writes the files in LIST, relative to SOURCE, into the C++ file OUTPUT, so that the audit can
# show the code that it ran even where there is no checkout.
set(entries "")
file(STRINGS ${LIST} files)
foreach(file ${files})
  file(READ ${SOURCE}/${file} content)
  string(APPEND entries "{\"${file}\", R\"embedded(${content})embedded\"},\n")
endforeach()
file(WRITE ${OUTPUT} "#include <map>\n#include <string_view>\nnamespace elipps::embedded {
std::map<std::string_view, std::string_view> sources() { return {\n${entries}}; }\n}\n")
