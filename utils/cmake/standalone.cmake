# SPDX-License-Identifier: GPL-2.0-only
# The build against an installed ns-3.

find_package(ns3 QUIET)
if(NOT ns3_FOUND)
  message(FATAL_ERROR "No installed ns-3 was found. Run utils/run, which installs one; or set "
                      "ns3_DIR; or put this folder in an ns-3 tree as contrib/massive-mimo.")
endif()

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_compile_options(-Wall -Wextra -Wpedantic)

# ns-3 includes every header as ns3/name.h.
set(mmimo_include ${PROJECT_BINARY_DIR}/include)
set(module_header "#pragma once\n")
foreach(header ${mmimo_headers})
  get_filename_component(name ${header} NAME)
  file(CONFIGURE OUTPUT ${mmimo_include}/ns3/${name} CONTENT "#include \"${mmimo_root}/${header}\"\n")
  string(APPEND module_header "#include \"ns3/${name}\"\n")
endforeach()
file(CONFIGURE OUTPUT ${mmimo_include}/ns3/massive-mimo-module.h CONTENT "${module_header}")
mmimo_write_version_header(${ns3_VERSION} ${mmimo_include}/ns3/mmimo-ns3-version.h)

add_library(massive-mimo SHARED ${mmimo_sources})
target_include_directories(massive-mimo PUBLIC ${mmimo_include})
target_link_libraries(massive-mimo PUBLIC Eigen3::Eigen ns3::libspectrum ns3::libenergy)

set(scenario_libraries massive-mimo ns3::libinternet ns3::libapplications ns3::libpoint-to-point
    ns3::libinternet-apps ns3::libflow-monitor ns3::libcsma ns3::libconfig-store)
if(mmimo_support_sources)
  add_library(mmimo-support STATIC ${mmimo_support_sources})
  target_link_libraries(mmimo-support PUBLIC ${scenario_libraries})
  set(scenario_libraries mmimo-support)
endif()
find_package(Threads REQUIRED)
foreach(source ${mmimo_programs})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE ${scenario_libraries} Threads::Threads)
endforeach()

find_package(Boost REQUIRED COMPONENTS unit_test_framework)
add_executable(mmimo-test ${mmimo_test_sources})
target_include_directories(mmimo-test PRIVATE ${mmimo_root})
target_link_libraries(mmimo-test PRIVATE ${scenario_libraries} Boost::unit_test_framework)
