# SPDX-License-Identifier: GPL-2.0-only
# What cmake --install and CPack deliver: the library, its headers and package, and the examples.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/massive-mimo)

file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(massive-mimo ${mmimo_program_targets}
                      PROPERTIES INSTALL_RPATH $ORIGIN/${bin_to_lib} INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS massive-mimo EXPORT massive-mimo INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS ${mmimo_program_targets})
install(FILES ${mmimo_headers} ${mmimo_generated_headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/ns3)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(EXPORT massive-mimo NAMESPACE massive-mimo:: FILE targets.cmake DESTINATION ${package_folder})

set(package ${PROJECT_BINARY_DIR}/package/massive-mimo-config)
configure_file(${CMAKE_CURRENT_LIST_DIR}/config.cmake.in ${package}.cmake @ONLY)
write_basic_package_version_file(${package}-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${package}.cmake ${package}-version.cmake ${CMAKE_CURRENT_LIST_DIR}/installed-ns3.cmake
        DESTINATION ${package_folder})

set(CPACK_GENERATOR TGZ)
set(CPACK_PACKAGE_FILE_NAME
    massive-mimo-${PROJECT_VERSION}-ns${ns3_VERSION}-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Massive-MIMO base stations for ns-3")
set(CPACK_PACKAGE_CONTACT "The massive-mimo project")
set(CPACK_RESOURCE_FILE_LICENSE ${mmimo_root}/LICENSE)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libns${ns3_VERSION}, libns3-dev, ns3")
set(CPACK_SOURCE_IGNORE_FILES "/\\\\.git/" "^${mmimo_root}/(build|results)[^/]*/")
include(CPack)
