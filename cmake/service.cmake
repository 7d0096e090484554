# protobind::service: the server as a library.

protobind_glob(sources service/*.cc)
protobind_library(service protobind_service ${sources})
set_target_properties(protobind_service PROPERTIES UNITY_BUILD OFF)
target_link_libraries(protobind_service PUBLIC protobind::rpc
  PRIVATE prometheus-cpp::core ZLIB::ZLIB $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:CLI11::CLI11>)
if(TARGET absl::log_initialize)
  target_link_libraries(protobind_service PRIVATE absl::log_globals absl::log_initialize
    absl::log_sink_registry)
endif()
target_precompile_headers(protobind_service PRIVATE ${common_headers} <grpcpp/grpcpp.h>)
configure_file(service/serve.h generated/protobind/service/serve.h COPYONLY)

protobind_generate(protobind_service messages grpc/reflection/v1/reflection.proto)

set(status_protos ${googleapis_protos})
list(FILTER status_protos INCLUDE REGEX "^google/rpc/(error_details|status)\\.proto$")
if(NOT status_protos)
  message(NOTICE "protobind: without google/rpc, the server's reflection will not describe status details.")
endif()
protobind_descriptor_set(${PROJECT_BINARY_DIR}/service.binpb ${grpc_protos} ${own_protos} ${status_protos})
protobind_embed(protobind_service ${PROJECT_BINARY_DIR}/service.binpb ServiceDescriptorSet)
