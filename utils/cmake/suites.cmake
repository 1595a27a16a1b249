# SPDX-License-Identifier: GPL-2.0-only
# Read by CTest in the build folder: one test for each top-level suite, so they run in parallel.

execute_process(COMMAND bin/mmimo-test --list_content ERROR_VARIABLE content RESULT_VARIABLE status)
if(NOT status EQUAL 0)
  message(FATAL_ERROR "Build the target mmimo-test first. Running it gave: ${status}\n${content}")
endif()
string(REGEX MATCHALL "\n[A-Za-z0-9_]+" suites "\n${content}")
foreach(suite ${suites})
  string(STRIP ${suite} suite)
  add_test(${suite} bin/mmimo-test --run_test=${suite})
endforeach()
