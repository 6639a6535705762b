# For add_subdirectory and FetchContent, which get lazyfec::lazyfec and lazyfec::server.
# See docs/building.md. lazyfec's own build is SConstruct.
cmake_minimum_required(VERSION 3.14...3.25)

# Inside another project, project() could set that one's version, and run its hooks again.
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  project(lazyfec C)
elseif(NOT CMAKE_C_COMPILER_LOADED)
  enable_language(C)
endif()

file(STRINGS csrc/include/lazyfec/version.h numbers REGEX "^#define LFEC_VERSION_[A-Z]+ ")
list(TRANSFORM numbers REPLACE ".* " "")
list(JOIN numbers "." version)
set(lazyfec_VERSION "${version}" CACHE INTERNAL "As find_package(lazyfec) gives it")

# A static library of every C file under `folder`, whose public headers are in its include/.
function(lazyfec_add_library name folder)
  set(folder "${CMAKE_CURRENT_SOURCE_DIR}/${folder}")
  string(REGEX REPLACE "([][*?])" "[\\1]" pattern "${folder}")
  file(GLOB_RECURSE sources RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS "${pattern}/*.c")
  add_library(${name} STATIC ${sources})
  # BEFORE, or a header of the parent's such as platform/cpu.h would stand in for ours.
  target_include_directories(${name} BEFORE PRIVATE "${folder}/include" "${folder}")
  target_include_directories(${name} SYSTEM INTERFACE "$<BUILD_INTERFACE:${folder}/include>")
  set_target_properties(${name} PROPERTIES UNITY_BUILD OFF) # The files share private names.
  if(BUILD_SHARED_LIBS)
    set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  endif()
  if(CMAKE_C_STANDARD EQUAL 90 OR (NOT CMAKE_C_STANDARD AND CMAKE_C_STANDARD_DEFAULT EQUAL 90))
    set_target_properties(${name} PROPERTIES C_STANDARD 99)
  endif()
  if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang" AND NOT MSVC)
    # Sections let the linker drop unused code. The parent's choice of warnings is for its own.
    target_compile_options(${name} PRIVATE -ffunction-sections -fdata-sections -Wno-error)
  endif()
endfunction()

lazyfec_add_library(lazyfec csrc)
add_library(lazyfec::lazyfec ALIAS lazyfec)
if((WIN32 OR CYGWIN) AND CMAKE_C_COMPILER_ID STREQUAL "GNU" AND CMAKE_SIZEOF_VOID_P EQUAL 8)
  # GCC aligns Win64's stack to 16 bytes only, yet spills wider vectors with aligned moves.
  target_compile_options(lazyfec PRIVATE -Wa,-muse-unaligned-vector-move)
endif()

lazyfec_add_library(lazyfec-server server)
add_library(lazyfec::server ALIAS lazyfec-server)
target_link_libraries(lazyfec-server PUBLIC lazyfec)
set_target_properties(lazyfec-server PROPERTIES EXCLUDE_FROM_ALL ON) # until something links it
