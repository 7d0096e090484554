# The functions that the rest of the build is written in. What they generate goes to the folder
# `generated` of the calling directory's build folder.

# Sets OUT to the files that match the patterns, at any depth. A pattern starts at the project's root.
function(protobind_glob out)
  list(TRANSFORM ARGN PREPEND ${PROJECT_SOURCE_DIR}/)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${ARGN})
  list(FILTER files EXCLUDE REGEX "/examples/node/node_modules/")
  set(${out} ${files} PARENT_SCOPE)
endfunction()

# Under CMAKE_UNITY_BUILD, the sources of one folder are compiled as one file. CMake's own batches
# would change with each new file, and so would the names that must not clash.
function(protobind_group_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    file(RELATIVE_PATH place ${PROJECT_SOURCE_DIR} ${source})
    cmake_path(GET place PARENT_PATH folder)
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# Defines the library protobind::NAME, in a file named after TARGET.
function(protobind_library name target)
  add_library(${target} ${ARGN})
  add_library(protobind::${name} ALIAS ${target})
  protobind_group_by_folder(${target} ${ARGN})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
  target_link_libraries(${target} PRIVATE $<BUILD_INTERFACE:protobind_internal>)
endfunction()

function(protobind_add_generated target)
  target_sources(${target} PRIVATE ${ARGN})
  set_source_files_properties(${ARGN} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
    COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-w>)
  # As system headers, so that their includers' warning flags do not apply to them.
  target_include_directories(${target} SYSTEM PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}/generated>)
endfunction()

# Runs protoc on the files NAMES, with ROOT and protobind's own files on its path.
function(protobind_protoc)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" "" "ROOT;OUTPUTS;FLAGS;NAMES;DEPENDS")
  protobind_glob(inputs proto/*.proto)
  set(roots ${arg_ROOT} ${PROJECT_SOURCE_DIR}/proto)
  if(arg_ROOT)
    file(GLOB neighbours ${arg_ROOT}/*.proto)
    list(APPEND inputs ${neighbours})
  endif()
  foreach(name IN LISTS arg_NAMES)
    protobind_find_import(folder ${name})
    if(folder)
      list(APPEND inputs ${folder}/${name})
    endif()
  endforeach()
  list(TRANSFORM roots PREPEND -I)
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/generated)
  add_custom_command(OUTPUT ${arg_OUTPUTS}
    COMMAND protobuf::protoc ${roots} ${import_flags} ${arg_FLAGS} ${arg_NAMES}
    DEPENDS protobuf::protoc ${inputs} ${arg_DEPENDS} VERBATIM)
endfunction()

# Adds to TARGET the code for the named .proto files. KIND is messages, stubs or guards.
function(protobind_generate target kind)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" ROOT "")
  set(out ${CMAKE_CURRENT_BINARY_DIR}/generated)
  set(tool "")
  if(kind STREQUAL "messages")
    set(suffixes .pb.cc .pb.h)
    set(flags --cpp_out=${out})
  elseif(kind STREQUAL "stubs")
    set(suffixes .grpc.pb.cc .grpc.pb.h)
    set(flags --plugin=protoc-gen-grpc=${grpc_plugin} --grpc_out=${out})
  else()
    set(suffixes .guard.h)
    set(flags --plugin=${protobind_GUARD_PLUGIN} --protobind-guard_out=${out})
    set(tool protoc-gen-protobind-guard)
  endif()
  foreach(name IN LISTS arg_UNPARSED_ARGUMENTS)
    string(REGEX REPLACE "\\.proto$" "" stem ${name})
    list(TRANSFORM suffixes PREPEND ${out}/${stem} OUTPUT_VARIABLE files)
    protobind_protoc(ROOT ${arg_ROOT} OUTPUTS ${files} FLAGS ${flags} NAMES ${name} DEPENDS ${tool})
    protobind_add_generated(${target} ${files})
  endforeach()
endfunction()

# Writes a descriptor set of the named .proto files and all that they import.
function(protobind_descriptor_set path)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" ROOT "")
  protobind_protoc(ROOT ${arg_ROOT} OUTPUTS ${path} FLAGS --include_imports -o${path}
    NAMES ${arg_UNPARSED_ARGUMENTS})
endfunction()

# Adds to TARGET `absl::string_view protobind::internal::FUNCTION()`, which gives the bytes of FILE.
function(protobind_embed target file function)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/generated/${function}.cc)
  set(script ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
  add_custom_command(OUTPUT ${source}
    COMMAND ${CMAKE_COMMAND} -DINPUT=${file} -DFUNCTION=${function} -DOUTPUT=${source} -P ${script}
    DEPENDS ${file} ${script} VERBATIM)
  protobind_add_generated(${target} ${source})
  set_source_files_properties(${source} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
endfunction()

# Sets OUT to a name such as order_valid as OrderValid.
function(protobind_camel_case out name)
  string(REPLACE _ ";" words ${name})
  set(result "")
  foreach(word IN LISTS words)
    string(SUBSTRING ${word} 0 1 first)
    string(SUBSTRING ${word} 1 -1 rest)
    string(TOUPPER ${first} first)
    string(APPEND result ${first}${rest})
  endforeach()
  set(${out} ${result} PARENT_SCOPE)
endfunction()
