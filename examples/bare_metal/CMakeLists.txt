# Builds lazyfec from the folder LAZYFEC_SOURCES, or else finds it through CMAKE_PREFIX_PATH.
cmake_minimum_required(VERSION 3.13)
set(CMAKE_TOOLCHAIN_FILE "${CMAKE_CURRENT_SOURCE_DIR}/cortex-m0.cmake")
project(receiver C)

if(LAZYFEC_SOURCES)
  add_subdirectory("${LAZYFEC_SOURCES}" lazyfec)
else()
  find_package(lazyfec 0.1 REQUIRED)
endif()

add_executable(receiver.elf main.c startup.c)
target_link_libraries(receiver.elf PRIVATE lazyfec::lazyfec)
target_link_options(receiver.elf PRIVATE -nostartfiles --specs=nano.specs --specs=rdimon.specs
  -Wl,--gc-sections "-T${CMAKE_CURRENT_SOURCE_DIR}/memory.ld")
