# SPDX-License-Identifier: GPL-2.0-only
# The examples and tests in an ns-3 tree. utils/cmake/programs.cmake builds them outside one.

if(NS3_FILTER_MODULE_EXAMPLES_AND_TESTS AND NOT massive-mimo IN_LIST
                                            NS3_FILTER_MODULE_EXAMPLES_AND_TESTS)
  return()
endif()

# Objects, since build_lib_example drops a program that links anything but ns-3 modules.
add_library(mmimo-support OBJECT ${mmimo_support_sources})
target_link_libraries(mmimo-support PRIVATE ${libmassive-mimo} ${mmimo_scenario_libraries})
set(support $<TARGET_OBJECTS:mmimo-support>)

foreach(source ${mmimo_programs})
  get_filename_component(name ${source} NAME_WE)
  build_lib_example(NAME ${name} SOURCE_FILES ${source} ${support}
                    LIBRARIES_TO_LINK ${mmimo_scenario_libraries})
endforeach()

# Boost.Test has its own main, so it cannot join ns-3's test runner. test.py runs it as an example.
if(ENABLE_TESTS)
  find_package(Boost QUIET CONFIG COMPONENTS unit_test_framework)
  if(NOT Boost_FOUND)
    message(WARNING "${mmimo_boost_advice}")
    return()
  endif()
  build_lib_example(NAME mmimo-test SOURCE_FILES ${mmimo_test_sources} ${support}
                    LIBRARIES_TO_LINK ${mmimo_scenario_libraries})
  target_include_directories(mmimo-test PRIVATE ${mmimo_root})
  target_link_libraries(mmimo-test Boost::unit_test_framework)
endif()
