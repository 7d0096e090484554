# Builds folders of tests, examples or benchmarks by convention, so that they need no list here.

if(missing_imports)
  message(FATAL_ERROR "The tests and benchmarks need these in PROTOBIND_IMPORT_DIRS: ${missing_imports}.")
endif()

# Sets OUT to whether a line of one of the files matches the regular expression.
function(protobind_mentions out regex)
  set(${out} OFF PARENT_SCOPE)
  foreach(file IN LISTS ARGN)
    file(STRINGS ${file} lines REGEX "${regex}" LIMIT_COUNT 1)
    if(lines)
      set(${out} ON PARENT_SCOPE)
    endif()
  endforeach()
endfunction()

# Defines the static library TARGET, which links each part of protobind that is built. It has the
# code of the named imports. A program takes from it only the files that it uses.
function(protobind_support_library target)
  add_library(${target} STATIC)
  set_target_properties(${target} PROPERTIES UNITY_BUILD OFF)
  target_link_libraries(${target} PUBLIC protobind::protobind protobind_internal)
  if(build_service)
    target_link_libraries(${target} PUBLIC protobind::service prometheus-cpp::core)
  endif()
  protobind_generate(${target} messages ${ARGN})
endfunction()

# Adds the code of FOLDER's .proto files to the library SUPPORT.
function(protobind_add_schemas support folder)
  file(GLOB names RELATIVE ${folder} CONFIGURE_DEPENDS ${folder}/*.proto)
  protobind_generate(${support} messages ROOT ${folder} ${names})
  foreach(name IN LISTS names)
    protobind_mentions(has_service "^service " ${folder}/${name})
    if(has_service)
      protobind_generate(${support} stubs ROOT ${folder} ${name})
      protobind_generate(${support} guards ROOT ${folder} ${name})
    endif()
  endforeach()
endfunction()

# Defines a program at PATH under the build folder, which is where Bazel has it under bazel-bin. Sets
# `program` to its target.
function(protobind_program support path)
  string(MAKE_C_IDENTIFIER protobind_${path} program)
  cmake_path(GET path PARENT_PATH folder)
  cmake_path(GET path FILENAME name)
  add_executable(${program} ${ARGN})
  protobind_group_by_folder(${program} ${ARGN})
  set_target_properties(${program} PROPERTIES UNITY_BUILD ON OUTPUT_NAME ${name}
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${folder})
  target_link_libraries(${program} PRIVATE ${support})
  target_precompile_headers(${program} REUSE_FROM ${support})
  set(program ${program} PARENT_SCOPE)
endfunction()
