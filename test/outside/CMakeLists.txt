# SPDX-License-Identifier: GPL-2.0-only
# A project of your own that uses massive-mimo, installed or fetched.

cmake_minimum_required(VERSION 3.18)
project(outside LANGUAGES CXX)

if(MMIMO_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(massive-mimo GIT_REPOSITORY ${MMIMO_GIT_URL} GIT_TAG ${MMIMO_GIT_TAG})
  FetchContent_MakeAvailable(massive-mimo)
else()
  find_package(massive-mimo 1.0 REQUIRED)
endif()

mmimo_ns3_modules(ns3_modules internet applications)
add_executable(outside outside.cc)
target_link_libraries(outside PRIVATE massive-mimo::massive-mimo ${ns3_modules})
