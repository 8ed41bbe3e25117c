function(fluxmap_set_options target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -fno-math-errno
                                           -fno-semantic-interposition)
  # GCC 12 sees overlaps in std::string's own code (its bug 105329).
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
  target_link_options(${target} PRIVATE LINKER:--as-needed)
endfunction()

# The library fluxmap::<name>, from every source file in and below the current folder but main.cc.
function(fluxmap_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
  list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
  add_library(fluxmap_${name} STATIC ${sources})
  add_library(fluxmap::${name} ALIAS fluxmap_${name})
  target_include_directories(fluxmap_${name}
                             PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR})
  target_link_libraries(fluxmap_${name} ${ARGN})
  fluxmap_set_options(fluxmap_${name})
endfunction()
