# find_package(protobind) gives:
#   protobind::protobind   binds, validates and prints; it does not link gRPC
#   protobind::rpc         status details, guards and the service's stubs, if gRPC is installed
#   protobind::service     the server, if prometheus-cpp is installed too
#   protobind_PROTO_DIRS   protoc's import roots for our files, google/api, google/rpc and google/type
#   protobind_GUARD_PLUGIN the path of protoc-gen-protobind-guard

include(CMakeFindDependencyMacro)
find_dependency(Threads)
find_dependency(Protobuf)
find_dependency(absl CONFIG)
find_dependency(ICU COMPONENTS i18n uc)
find_library(protobind_RE2 re2 REQUIRED)

get_filename_component(_protobind_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." REALPATH)
set(protobind_PROTO_DIRS "${_protobind_prefix}/include" "${_protobind_prefix}/share/protobind/imports")
set(protobind_GUARD_PLUGIN "${_protobind_prefix}/bin/protoc-gen-protobind-guard")

function(_protobind_library name archive)
  if(NOT TARGET protobind::${name})
    add_library(protobind::${name} STATIC IMPORTED)
    set_target_properties(protobind::${name} PROPERTIES
      IMPORTED_LOCATION "${_protobind_prefix}/lib/lib${archive}.a"
      INTERFACE_COMPILE_FEATURES cxx_std_17
      INTERFACE_INCLUDE_DIRECTORIES "${_protobind_prefix}/include"
      INTERFACE_LINK_LIBRARIES "${ARGN}")
  endif()
endfunction()

_protobind_library(protobind protobind
  protobuf::libprotobuf absl::flat_hash_map absl::statusor absl::str_format absl::strings absl::time
  ICU::i18n ICU::uc ${protobind_RE2} Threads::Threads)

foreach(_protobind_name grpc++ grpc gpr prometheus-cpp-core z)
  find_library(protobind_${_protobind_name} ${_protobind_name})
endforeach()
if(protobind_grpc++)
  _protobind_library(rpc protobind_rpc
    protobind::protobind ${protobind_grpc++} ${protobind_grpc} ${protobind_gpr} absl::synchronization)
  if(protobind_prometheus-cpp-core AND protobind_z)
    _protobind_library(service protobind_service
      protobind::rpc ${protobind_prometheus-cpp-core} ${protobind_z})
  endif()
endif()
