# Writes the commit of SOURCE, and whether its tree differs from it, to the C++ file OUTPUT.
set(commit unknown)
set(dirty true)
if(EXISTS ${SOURCE}/.git)
  execute_process(COMMAND git -C ${SOURCE} rev-parse HEAD RESULT_VARIABLE failed
                  OUTPUT_VARIABLE head OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  execute_process(COMMAND git --no-optional-locks -C ${SOURCE} status --porcelain
                  OUTPUT_VARIABLE changes ERROR_QUIET)
  if(failed STREQUAL "0")
    set(commit ${head})
    if(changes STREQUAL "")
      set(dirty false)
    endif()
  endif()
endif()
file(CONFIGURE OUTPUT ${OUTPUT} @ONLY CONTENT [[
namespace elipps::embedded {
const char* commit() { return "@commit@"; }
bool dirty() { return @dirty@; }
}
]])
