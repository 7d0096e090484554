cmake_minimum_required(VERSION 3.25)
project(club CXX)

include(FetchContent)
FetchContent_Declare(protobind GIT_REPOSITORY ${PROTOBIND_GIT_URL} GIT_TAG main)
FetchContent_MakeAvailable(protobind)

add_executable(member main.cc)
protobuf_generate(TARGET member PROTOS member.proto
  IMPORT_DIRS ${CMAKE_CURRENT_SOURCE_DIR} ${protobind_PROTO_DIRS})
target_include_directories(member PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(member PRIVATE protobind::protobind)

add_executable(load load.cc)
target_link_libraries(load PRIVATE protobind::protobind)

# Only a build of this target builds the parts that know gRPC.
add_custom_target(guard
  COMMAND protobuf::protoc "-I$<JOIN:${protobind_PROTO_DIRS},;-I>"
    --plugin=${protobind_GUARD_PLUGIN} --protobind-guard_out=. protobind/v1/service.proto
  COMMAND_EXPAND_LISTS VERBATIM)
add_dependencies(guard protobind::rpc)
