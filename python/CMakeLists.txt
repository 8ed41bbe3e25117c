# build/python/fluxmap: the package, with its extension module.
if(NOT Python_EXECUTABLE AND EXISTS /usr/bin/python3)
  # The system's own, and not one that a version manager has put first on the PATH.
  set(Python_EXECUTABLE /usr/bin/python3)
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 REQUIRED)
set(package ${PROJECT_BINARY_DIR}/python/fluxmap)

Python_add_library(fluxmap_python MODULE WITH_SOABI host_call.cc native.cc)
target_include_directories(fluxmap_python PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(fluxmap_python PRIVATE FLUXMAP_VERSION="${PROJECT_VERSION}")
target_link_libraries(fluxmap_python PRIVATE fluxmap::fluxmap pybind11::headers)
# A wheel holds the library within the package.
set_target_properties(fluxmap_python PROPERTIES OUTPUT_NAME _native CXX_VISIBILITY_PRESET hidden
                      LIBRARY_OUTPUT_DIRECTORY ${package} INTERPRETER ${Python_EXECUTABLE}
                      INSTALL_RPATH "$ORIGIN/lib;$ORIGIN/../../../../${CMAKE_INSTALL_LIBDIR}")
fluxmap_set_options(fluxmap_python)

file(GLOB files CONFIGURE_DEPENDS fluxmap/*.py fluxmap/*.pyi fluxmap/py.typed)
foreach(file ${files})
  cmake_path(GET file FILENAME name)
  add_custom_command(OUTPUT ${package}/${name} COMMAND ${CMAKE_COMMAND} -E copy ${file} ${package}/${name}
                     DEPENDS ${file})
  target_sources(fluxmap_python PRIVATE ${package}/${name})
endforeach()

# Debian's python3 looks in /usr/lib/python3, but in /usr/local/lib/python3.11.
install(CODE "set(python_folder python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR})
              if(CMAKE_INSTALL_PREFIX MATCHES \"/usr/?$\")
                set(python_folder python3)
              endif()")
install(TARGETS fluxmap_python DESTINATION "lib/\${python_folder}/dist-packages/fluxmap")
install(FILES ${files} DESTINATION "lib/\${python_folder}/dist-packages/fluxmap")
set(python_depends "python3 (>= ${Python_VERSION_MAJOR}.${Python_VERSION_MINOR}), python3-numpy, python3-pandas"
    PARENT_SCOPE)
