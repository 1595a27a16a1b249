# SPDX-License-Identifier: GPL-2.0-only
# Evens out the CMake packages of installed ns-3 releases. Installed with the library.

# Gives the targets of ns-3 modules, which are ns3::libX up to ns-3.42 and ns3::X after it.
function(mmimo_ns3_targets result)
  set(targets)
  foreach(module ${ARGN})
    if(TARGET ns3::${module})
      list(APPEND targets ns3::${module})
    elseif(TARGET ns3::lib${module})
      list(APPEND targets ns3::lib${module})
    else()
      message(FATAL_ERROR "The ns-3 in ${ns3_DIR} lacks the module ${module}. Rebuild it with "
                          "that module, or set ns3_DIR to another.")
    endif()
  endforeach()
  set(${result} ${targets} PARENT_SCOPE)
endfunction()

# A packaged ns-3 lists folders and libraries of the machine that built it, and CMake stops at the
# first that is absent. This drops the absent ones from the targets and all that they link.
function(mmimo_drop_absent_paths)
  set(pending ${ARGN})
  set(done)
  while(pending)
    list(POP_FRONT pending target)
    list(APPEND done ${target})
    foreach(property INTERFACE_INCLUDE_DIRECTORIES INTERFACE_LINK_LIBRARIES)
      get_property(entries TARGET ${target} PROPERTY ${property})
      set(kept)
      foreach(entry ${entries})
        if(NOT entry MATCHES "^/" OR EXISTS "${entry}")
          list(APPEND kept "${entry}")
        endif()
        if(entry MATCHES "^ns3::" AND NOT entry IN_LIST done AND NOT entry IN_LIST pending)
          list(APPEND pending ${entry})
        endif()
      endforeach()
      set_property(TARGET ${target} PROPERTY ${property} ${kept})
    endforeach()
  endwhile()
endfunction()

# Gives targets that are ready to link for ns-3 modules: mmimo_ns3_modules(result internet csma).
function(mmimo_ns3_modules result)
  # Imported targets are local to a folder, so a project that fetched this one has none yet.
  if(NOT TARGET ns3::core AND NOT TARGET ns3::libcore)
    find_package(ns3 REQUIRED)
  endif()
  mmimo_ns3_targets(targets ${ARGN})
  mmimo_drop_absent_paths(${targets})
  set(${result} ${targets} PARENT_SCOPE)
endfunction()
