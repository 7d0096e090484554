# protobind::rpc and the guard plugin.

set(plugin_source ${PROJECT_SOURCE_DIR}/lib/protobind/rpc/internal/guard_generator.cc)
add_executable(protoc-gen-protobind-guard ${plugin_source})
target_link_libraries(protoc-gen-protobind-guard PRIVATE protobuf::libprotoc protobind::protobind)
# The installed package gives the same variable.
set(protobind_GUARD_PLUGIN $<TARGET_FILE:protoc-gen-protobind-guard> CACHE INTERNAL "The guard plugin")

protobind_glob(sources lib/protobind/rpc/*.cc)
list(REMOVE_ITEM sources ${plugin_source})
protobind_library(rpc protobind_rpc ${sources})
target_link_libraries(protobind_rpc PUBLIC protobind::protobind gRPC::grpc++)
protobind_generate(protobind_rpc messages ${service_protos})
protobind_generate(protobind_rpc stubs protobind/v1/service.proto)
