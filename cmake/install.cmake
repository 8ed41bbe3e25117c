include(CMakePackageConfigHelpers)

install(TARGETS fluxmap_api EXPORT fluxmap-config)
install(DIRECTORY include/fluxmap TYPE INCLUDE)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/fluxmap)
install(EXPORT fluxmap-config NAMESPACE fluxmap:: DESTINATION ${package_folder})
# A program written for one release works with every later one.
write_basic_package_version_file(fluxmap-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/fluxmap-config-version.cmake DESTINATION ${package_folder})

# The library finds its modules and its worker in the folder fluxmap beside itself, and its data in
# ../share/fluxmap.
install(TARGETS fields_module deal_ii_module evolution_module fluxmap-spice DESTINATION ${CMAKE_INSTALL_LIBDIR}/fluxmap)
install(TARGETS fluxmap DESTINATION bin)
install(DIRECTORY cases templates DESTINATION share/fluxmap PATTERN "*.cc" EXCLUDE PATTERN CMakeLists.txt EXCLUDE)
install(PROGRAMS templates/command/model.sh DESTINATION share/fluxmap/templates/command)
install(DIRECTORY docs examples DESTINATION share/doc/fluxmap)
install(FILES README.md LICENSE DESTINATION share/doc/fluxmap)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The fluxmap project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Optimises electromagnetic actuators and their circuits")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# MPI's start and ngspice's code models need files that no linked library brings.
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS ngspice openmpi-bin ${python_depends})
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
