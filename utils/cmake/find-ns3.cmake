# SPDX-License-Identifier: GPL-2.0-only
# Finds an installed ns-3, before anything else is missed, so that one message names all to get.

find_package(ns3 QUIET)
if(NOT ns3_FOUND AND SKBUILD)
  message(FATAL_ERROR "No installed ns-3 was found. On Debian 12, get one and all else with\n"
                      "  sudo apt install g++ python3-dev libeigen3-dev libns3-dev ns3 libgsl-dev "
                      "libsqlite3-dev libxml2-dev\n"
                      "Or install ns-3.37 or later from source, with ./ns3 install, and set the "
                      "environment variable ns3_DIR to the folder of its ns3Config.cmake.")
elseif(NOT ns3_FOUND)
  message(FATAL_ERROR "No installed ns-3 was found. Run utils/run, which installs one; or set "
                      "ns3_DIR; or put this folder in an ns-3 tree as contrib/massive-mimo.")
endif()
