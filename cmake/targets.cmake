function(fluxmap_set_options target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -fno-math-errno
                                           -fno-semantic-interposition)
  # GCC 12 sees overlaps in std::string's own code (its bug 105329).
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
  # The vectors of fem/space/lanes.h never pass between compiled functions.
  target_compile_options(${target} PRIVATE -Wno-psabi)
  # A project that fetches fluxmap may name no build type, and its fields would take ten times as long.
  target_compile_options(${target} PRIVATE "$<$<CONFIG:>:-O2;-DNDEBUG>")
  target_link_options(${target} PRIVATE LINKER:--as-needed)
endfunction()

# The library fluxmap::<name>, from every source file in and below the current folder but main.cc and
# those in the folders named by EXCEPT.
function(fluxmap_library name)
  cmake_parse_arguments(arg "" "" "EXCEPT;PUBLIC;PRIVATE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
  list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
  foreach(folder ${arg_EXCEPT})
    list(FILTER sources EXCLUDE REGEX "^${folder}/")
  endforeach()
  add_library(fluxmap_${name} STATIC ${sources})
  add_library(fluxmap::${name} ALIAS fluxmap_${name})
  target_include_directories(fluxmap_${name}
                             PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR})
  target_link_libraries(fluxmap_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
  fluxmap_set_options(fluxmap_${name})
endfunction()

# lib/fluxmap/<name>.so, which core/system/module.h loads, from the sources in FOLDERS. They are
# compiled as a part of the library HOST would be. A target may link fluxmap_<name> in its place.
function(fluxmap_module name)
  cmake_parse_arguments(arg "" "HOST" "FOLDERS;LIBRARIES" ${ARGN})
  list(TRANSFORM arg_FOLDERS APPEND /*.cc)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${arg_FOLDERS})
  add_library(fluxmap_${name} OBJECT ${sources})
  target_include_directories(fluxmap_${name} PRIVATE $<TARGET_PROPERTY:${arg_HOST},INCLUDE_DIRECTORIES>)
  target_link_libraries(fluxmap_${name} PRIVATE ${arg_LIBRARIES} external::sacado fmt::fmt)
  fluxmap_set_options(fluxmap_${name})
  if(NOT with_cases)
    return()
  endif()
  add_library(${name}_module MODULE $<TARGET_OBJECTS:fluxmap_${name}>)
  # By its file, since the target would make the module depend on itself.
  target_link_libraries(${name}_module PRIVATE $<TARGET_FILE:fluxmap_api> ${arg_LIBRARIES} fmt::fmt)
  add_dependencies(${name}_module fluxmap_api)
  target_link_options(${name}_module PRIVATE LINKER:--as-needed LINKER:-Bsymbolic-functions)
  set_target_properties(${name}_module PROPERTIES PREFIX "" OUTPUT_NAME ${name} INSTALL_RPATH $ORIGIN/..
                                                  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/fluxmap)
endfunction()
