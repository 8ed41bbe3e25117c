function(fluxmap_set_options target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -fno-math-errno
                                           -fno-semantic-interposition)
  # GCC 12 sees overlaps in std::string's own code (its bug 105329).
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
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

# lib/fluxmap/<name>.so, which core/system/module.h loads, from the sources in FOLDERS. It takes the
# symbols of the library HOST from the program. A target may link fluxmap_<name> in its place.
function(fluxmap_module name)
  cmake_parse_arguments(arg "" "HOST" "FOLDERS;LIBRARIES" ${ARGN})
  list(TRANSFORM arg_FOLDERS APPEND /*.cc)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${arg_FOLDERS})
  add_library(fluxmap_${name} OBJECT ${sources})
  target_link_libraries(fluxmap_${name} PRIVATE ${arg_HOST} ${arg_LIBRARIES})
  set_target_properties(fluxmap_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  fluxmap_set_options(fluxmap_${name})
  if(NOT FLUXMAP_BUILD_PROGRAM)
    return()
  endif()
  add_library(${name}_module MODULE $<TARGET_OBJECTS:fluxmap_${name}>)
  target_link_libraries(${name}_module PRIVATE ${arg_LIBRARIES} fmt::fmt)
  target_link_options(${name}_module PRIVATE LINKER:--as-needed LINKER:-Bsymbolic-functions)
  set_target_properties(${name}_module PROPERTIES PREFIX "" OUTPUT_NAME ${name} HOST ${arg_HOST}
                                                  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/fluxmap)
endfunction()

# Lets a program load the named modules, by giving it every symbol that they may need.
function(fluxmap_load_modules target)
  set_target_properties(${target} PROPERTIES ENABLE_EXPORTS ON)
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:fluxmap_core>)
  foreach(name ${ARGN})
    get_target_property(host ${name}_module HOST)
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:${host}>)
    add_dependencies(${target} ${name}_module)
  endforeach()
endfunction()
