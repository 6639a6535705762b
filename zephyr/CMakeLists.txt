# The root's targets, with the flags of Zephyr's own libraries, and linked as those are.
function(lazyfec_add_to_zephyr library folder)
  target_link_libraries(${library} PRIVATE zephyr_interface)
  zephyr_append_cmake_library(${library})
  zephyr_include_directories("${ZEPHYR_CURRENT_MODULE_DIR}/${folder}/include")
endfunction()

if(CONFIG_LAZYFEC)
  add_subdirectory("${ZEPHYR_CURRENT_MODULE_DIR}" library)
  lazyfec_add_to_zephyr(lazyfec csrc)
endif()
if(CONFIG_LAZYFEC_SERVER)
  lazyfec_add_to_zephyr(lazyfec-server server)
endif()
