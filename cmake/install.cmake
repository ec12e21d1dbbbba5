# The package holds headers and text alone, with relative paths, so it can be moved and suits any processor.
include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_DATADIR}/cmake/spatialfit)
set(pkgconfig_dir ${CMAKE_INSTALL_DATADIR}/pkgconfig)
file(RELATIVE_PATH include_from_config /${config_dir} /${CMAKE_INSTALL_INCLUDEDIR})
file(RELATIVE_PATH include_from_pkgconfig /${pkgconfig_dir} /${CMAKE_INSTALL_INCLUDEDIR})
configure_file(cmake/spatialfit-config.cmake.in spatialfit-config.cmake @ONLY)
configure_file(cmake/spatialfit.pc.in spatialfit.pc @ONLY)
write_basic_package_version_file(spatialfit-config-version.cmake COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)

install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS spatialfit EXPORT spatialfit-targets)
install(EXPORT spatialfit-targets NAMESPACE spatialfit:: DESTINATION ${config_dir})
install(FILES ${PROJECT_BINARY_DIR}/spatialfit-config.cmake ${PROJECT_BINARY_DIR}/spatialfit-config-version.cmake
  cmake/compiled.cmake cmake/dependencies.cmake DESTINATION ${config_dir})
install(FILES ${PROJECT_BINARY_DIR}/spatialfit.pc DESTINATION ${pkgconfig_dir})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME spatialfit-${PROJECT_VERSION})
  include(CPack)
endif()
