cmake_minimum_required(VERSION 3.18)
project(bp LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

option(BP_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

# No -march flag: vector kernels are chosen at run time, so a wheel runs on any processor.
foreach(package instances pricing masters)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${package}/native/*.cpp)
  nanobind_add_module(${package}_core NOMINSIZE NB_DOMAIN bp ${sources})
  set_target_properties(${package}_core PROPERTIES OUTPUT_NAME _core
                        LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/${package})
  target_include_directories(${package}_core PRIVATE ${CMAKE_SOURCE_DIR})
  target_link_libraries(${package}_core PRIVATE Threads::Threads)
  if(NOT MSVC)
    target_compile_options(${package}_core PRIVATE -Wall -Wextra)
  endif()
  if(BP_SANITIZE)
    set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
    target_compile_options(${package}_core PRIVATE ${sanitizers} -O1 -g1)
    target_compile_definitions(${package}_core PRIVATE _GLIBCXX_ASSERTIONS)
    target_link_options(${package}_core PRIVATE ${sanitizers})
  endif()
  install(TARGETS ${package}_core LIBRARY DESTINATION ${package})
endforeach()

# The simplex method must round alike on every processor, with or without fused multiply-adds.
if(NOT MSVC)
  target_compile_options(masters_core PRIVATE -ffp-contract=off)
endif()

# Resources pack boxes and fill tanks by the same routines as a schedule does.
target_sources(pricing_core PRIVATE instances/native/bin_packing.cpp instances/native/stowage.cpp
               instances/native/tank_assignment.cpp)

# The finder of an editable install comes before sys.path, and would hide a user's own pricing.py.
# Moved to the end, it supplies only the compiled modules, and imports resolve as from a wheel.
if(SKBUILD_STATE STREQUAL "editable")
  file(WRITE ${CMAKE_BINARY_DIR}/bp_routing.pth
       "import sys; sys.meta_path.sort(key=lambda finder: 'bp_routing' in type(finder).__module__)\n")
  install(FILES ${CMAKE_BINARY_DIR}/bp_routing.pth DESTINATION .)
endif()
