# Runs when the wheel's files are installed, on Linux. It copies the libraries that they load into
# the package, with their licences, and renames each after its content: the loader knows a library
# by its name alone, so under the plain name ours would stand in for another package's copy.
# It is given `patchelf`, and in `compiled_in` the Debian packages whose code is linked statically.
cmake_policy(VERSION 3.25)
set(package $ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}/elipps)
set(folder ${package}/libraries)
file(MAKE_DIRECTORY ${folder})
file(GLOB module ${package}/_core*.so)
file(GLOB program ${package}/program/elipps)

file(GET_RUNTIME_DEPENDENCIES MODULES ${module} ${program} RESOLVED_DEPENDENCIES_VAR libraries
     PRE_EXCLUDE_REGEXES "^ld-" "^lib(c|m|mvec|dl|rt|pthread|gcc_s|stdc\\+\\+)\\.so")
set(renamings "")
set(copies "")
foreach(library ${libraries})
  cmake_path(GET library FILENAME name)
  file(SHA256 ${library} digest)
  string(SUBSTRING ${digest} 0 8 digest)
  string(REPLACE .so -elipps-${digest}.so renamed ${name})
  file(COPY_FILE ${library} ${folder}/${renamed})
  file(CHMOD ${folder}/${renamed} PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)
  list(APPEND renamings --replace-needed ${name} ${renamed})
  list(APPEND copies ${folder}/${renamed})

  file(REAL_PATH ${library} file)
  string(REGEX REPLACE "^/usr" "" older_path ${file})  # as Debian 12 still lists some
  execute_process(COMMAND dpkg-query --search ${file} ${older_path} OUTPUT_VARIABLE owner ERROR_QUIET)
  if(owner MATCHES "^([^: ]+):")
    list(APPEND compiled_in ${CMAKE_MATCH_1})
  else()
    message(WARNING "${file} is from no Debian package. Add its licence before you share the wheel.")
  endif()
endforeach()

function(patch)
  execute_process(COMMAND ${patchelf} ${ARGN} COMMAND_ERROR_IS_FATAL ANY)
endfunction()
foreach(file ${module} ${program} ${copies})
  cmake_path(GET file PARENT_PATH parent)
  cmake_path(GET file FILENAME name)
  cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${parent} OUTPUT_VARIABLE way)
  if(file IN_LIST copies)
    patch(--set-soname ${name} ${file})
  endif()
  if(renamings)
    patch(${renamings} ${file})
  endif()
  patch(--force-rpath --set-rpath "$ORIGIN/${way}" ${file})  # which LD_LIBRARY_PATH does not precede
endforeach()

# Debian's files refer to the common licences by their path.
foreach(name ${compiled_in})
  if(NOT EXISTS /usr/share/doc/${name}/copyright)
    message(WARNING "The licence of ${name} was not found. Add it before you share the wheel.")
    continue()
  endif()
  file(COPY_FILE /usr/share/doc/${name}/copyright ${folder}/${name}.copyright)
  file(READ ${folder}/${name}.copyright text)
  string(REGEX MATCHALL "/usr/share/common-licenses/[-A-Za-z0-9.]*[A-Za-z0-9]" licences "${text}")
  foreach(licence ${licences})
    cmake_path(GET licence FILENAME title)
    file(COPY_FILE ${licence} ${folder}/${title}.txt RESULT ignored)  # some name one that is gone
  endforeach()
endforeach()
