# What `cmake --install` and the .deb hold. Shaders, ramps and the web page are inside the programs.
include(GNUInstallDirs)
set(programs hoogte-prep hoogte-viewer)
install(TARGETS ${programs})

set(completions "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
foreach(program IN LISTS programs)
  install(FILES data/completion/hoogte-prep DESTINATION "${completions}" RENAME ${program})
endforeach()
install(PROGRAMS data/slurm/hoogte-array.sbatch DESTINATION "${CMAKE_INSTALL_DATADIR}/hoogte")
install(FILES README.md DESTINATION "${CMAKE_INSTALL_DOCDIR}")
install(FILES LICENSE DESTINATION "${CMAKE_INSTALL_DOCDIR}" RENAME copyright)
install(DIRECTORY docs DESTINATION "${CMAKE_INSTALL_DOCDIR}")

# A man page is made from --help, so the two cannot disagree.
find_program(HELP2MAN help2man)
function(hg_man_page program summary)
  set(page "${PROJECT_BINARY_DIR}/${program}.1")
  add_custom_command(
    OUTPUT "${page}"
    COMMAND "${HELP2MAN}" --no-info "--name=${summary}" "--source=Hoogte ${PROJECT_VERSION}"
            "--include=${PROJECT_SOURCE_DIR}/cmake/man-page.h2m" "--output=${page}"
            "$<TARGET_FILE:${program}>"
    DEPENDS ${program}
    VERBATIM)
  add_custom_target(${program}-man ALL DEPENDS "${page}")
  install(FILES "${page}" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
endfunction()
if(NOT HELP2MAN OR CMAKE_CROSSCOMPILING OR sanitizers)
  install(CODE "message(WARNING \"No man pages: they need help2man and a native release build\")")
else()
  hg_man_page(hoogte-prep "turn elevation tiles into a heightmap or a 3D model")
  hg_man_page(hoogte-viewer "show a heightmap in 3D")
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Hoogte authors")
set(CPACK_PACKAGE_DESCRIPTION
    "hoogte-prep crops, subtracts and fills AHN and other elevation models.
hoogte-viewer draws the result in true metres.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# These are loaded at run time, so dpkg-shlibdeps does not see them.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libgl1, libegl1, libgl1-mesa-dri, fonts-dejavu-core")
include(CPack)
