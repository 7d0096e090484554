#include "service/reflection.h"

#include <set>
#include <string>

#include "google/protobuf/descriptor.pb.h"
#include "grpc/reflection/v1/reflection.grpc.pb.h"
#include "grpc/reflection/v1alpha/reflection.grpc.pb.h"

namespace protobind::internal {

// The build embeds it: the server's services, and the status details.
absl::string_view ServiceDescriptorSet();

namespace {

namespace pb = ::google::protobuf;
namespace current = ::grpc::reflection::v1;
namespace alpha = ::grpc::reflection::v1alpha;

struct OwnFiles {
  OwnFiles() {
    pb::FileDescriptorSet set;
    set.ParseFromString(std::string(ServiceDescriptorSet()));
    for (const pb::FileDescriptorProto& proto : set.file()) {
      const pb::FileDescriptor& file = *pool.BuildFile(proto);
      for (int i = 0; i < file.service_count(); ++i)
        services.emplace_back(file.service(i)->full_name());
    }
  }

  pb::DescriptorPool pool;
  std::vector<std::string> services;
};

const OwnFiles& Own() {
  static const auto& files = *new OwnFiles;
  return files;
}

// The file first, then what it imports at any depth.
void AddWithImports(const pb::FileDescriptor& root, current::FileDescriptorResponse& response) {
  std::set<const pb::FileDescriptor*> seen = {&root};
  for (std::vector<const pb::FileDescriptor*> pending = {&root}; !pending.empty();) {
    const pb::FileDescriptor* file = pending.back();
    pending.pop_back();
    // So that a client never meets two versions of one file.
    if (const auto* own = Own().pool.FindFileByName(file->name())) file = own;
    pb::FileDescriptorProto proto;
    file->CopyTo(&proto);
    file->CopyJsonNameTo(&proto);
    response.add_file_descriptor_proto(proto.SerializeAsString());
    for (int i = 0; i < file->dependency_count(); ++i) {
      if (seen.insert(file->dependency(i)).second) pending.push_back(file->dependency(i));
    }
  }
}

const pb::FileDescriptor* FindFile(const pb::DescriptorPool& pool,
                                   const current::ServerReflectionRequest& request) {
  if (request.has_file_by_filename()) return pool.FindFileByName(request.file_by_filename());
  if (request.has_file_containing_symbol())
    return pool.FindFileContainingSymbol(request.file_containing_symbol());
  const current::ExtensionRequest& wanted = request.file_containing_extension();
  const pb::Descriptor* type = pool.FindMessageTypeByName(wanted.containing_type());
  const auto* extension =
      type != nullptr ? pool.FindExtensionByNumber(type, wanted.extension_number()) : nullptr;
  return extension != nullptr ? extension->file() : nullptr;
}

bool ListExtensions(const pb::DescriptorPool& schema, const std::string& name,
                    current::ExtensionNumberResponse& response) {
  std::set<int> numbers;
  for (const pb::DescriptorPool* pool : {&Own().pool, &schema}) {
    const pb::Descriptor* type = pool->FindMessageTypeByName(name);
    if (type == nullptr) continue;
    response.set_base_type_name(name);
    std::vector<const pb::FieldDescriptor*> extensions;
    pool->FindAllExtensions(type, &extensions);
    for (const pb::FieldDescriptor* extension : extensions) numbers.insert(extension->number());
  }
  response.mutable_extension_number()->Add(numbers.begin(), numbers.end());
  return !response.base_type_name().empty();
}

current::ServerReflectionResponse Answer(const pb::DescriptorPool& schema,
                                         const current::ServerReflectionRequest& request) {
  current::ServerReflectionResponse response;
  response.set_valid_host(request.host());
  *response.mutable_original_request() = request;
  bool found = true;
  if (request.has_list_services()) {
    for (const std::string& name : Own().services)
      response.mutable_list_services_response()->add_service()->set_name(name);
  } else if (request.has_all_extension_numbers_of_type()) {
    found = ListExtensions(schema, request.all_extension_numbers_of_type(),
                           *response.mutable_all_extension_numbers_response());
  } else {
    const pb::FileDescriptor* file = FindFile(Own().pool, request);
    if (file == nullptr) file = FindFile(schema, request);
    found = file != nullptr;
    if (found) AddWithImports(*file, *response.mutable_file_descriptor_response());
  }
  if (!found) {
    response.mutable_error_response()->set_error_code(grpc::StatusCode::NOT_FOUND);
    response.mutable_error_response()->set_error_message("not in the server's schema");
  }
  return response;
}

// The two versions differ only in their package, so they are alike on the wire.
template <typename Base, typename Request, typename Response>
class ReflectionService final : public Base {
 public:
  explicit ReflectionService(const SchemaStore& store) : store_(store) {}

  grpc::Status ServerReflectionInfo(grpc::ServerContext* /*context*/,
                                    grpc::ServerReaderWriter<Response, Request>* stream) override {
    // One stream sees one schema, whatever is reloaded meanwhile.
    const std::shared_ptr<const LoadedSchema> loaded = store_.current();
    for (Request request; stream->Read(&request);) {
      current::ServerReflectionRequest asked;
      asked.ParseFromString(request.SerializeAsString());
      Response response;
      response.ParseFromString(Answer(loaded->schema.pool(), asked).SerializeAsString());
      if (!stream->Write(response)) break;
    }
    return grpc::Status::OK;
  }

 private:
  const SchemaStore& store_;
};

}  // namespace

std::vector<std::unique_ptr<grpc::Service>> NewReflectionServices(const SchemaStore& store) {
  std::vector<std::unique_ptr<grpc::Service>> services;
  services.push_back(
      std::make_unique<
          ReflectionService<current::ServerReflection::Service, current::ServerReflectionRequest,
                            current::ServerReflectionResponse>>(store));
  services.push_back(
      std::make_unique<
          ReflectionService<alpha::ServerReflection::Service, alpha::ServerReflectionRequest,
                            alpha::ServerReflectionResponse>>(store));
  return services;
}

}  // namespace protobind::internal
