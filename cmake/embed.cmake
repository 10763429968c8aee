# periblast_embed(SYMBOL FOLDER) compiles the files in FOLDER, without its subfolders, into the
# library, as the pb_embedded_folder SYMBOL of src/base/embedded.h. At build time this file runs as
# a script, and writes the C source.

if(CMAKE_SCRIPT_MODE_FILE)
  file(GLOB names LIST_DIRECTORIES false RELATIVE ${FOLDER} ${FOLDER}/*)
  set(source "#include \"base/embedded.h\"\n")
  set(entries "")
  set(count 0)
  foreach(name IN LISTS names)
    file(READ ${FOLDER}/${name} bytes HEX)
    string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
    string(APPEND source "static const unsigned char file_${count}[] = {${bytes}0};\n")
    string(APPEND entries
           "{\"${name}\", (const char *)file_${count}, sizeof file_${count} - 1},\n")
    math(EXPR count "${count} + 1")
  endforeach()
  file(WRITE ${OUTPUT} "${source}static const pb_embedded_file files[] = {\n${entries}{0}};\n"
                       "const pb_embedded_folder ${SYMBOL} = {files, ${count}};\n")
  return()
endif()

function(periblast_embed symbol folder)
  set(folder ${PROJECT_SOURCE_DIR}/${folder})
  set(output ${PROJECT_BINARY_DIR}/embedded/${symbol}.c)
  file(GLOB files LIST_DIRECTORIES false CONFIGURE_DEPENDS ${folder}/*)
  # The list changes when a file is removed, which no time stamp would show.
  file(CONFIGURE OUTPUT ${output}.list CONTENT "${files}")
  add_custom_command(
    OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -DSYMBOL=${symbol} -DFOLDER=${folder} -DOUTPUT=${output}
            -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
    DEPENDS ${files} ${output}.list ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
    VERBATIM)
  target_sources(periblast_core PRIVATE ${output})
endfunction()
