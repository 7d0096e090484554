#include "examples/accounts/service.h"

#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server_builder.h"

namespace accounts {
namespace {

using protobind::Constraint;
using protobind::ConstraintSite;
using protobind::Errors;
using protobind::ResolvedContext;
using protobind::Validator;
using protobind::Value;

protobind::ConstraintFactory Unused(const Directory& directory) {
  return [&directory](const ConstraintSite& site) -> absl::StatusOr<Constraint> {
    if (site.field == nullptr || site.whole_collection ||
        site.field->type() != google::protobuf::FieldDescriptor::TYPE_STRING) {
      return absl::InvalidArgumentError("it is for one string");
    }
    return Constraint([&directory](const Value& login, const ResolvedContext&) {
      return !directory.Has(*login.get_if<std::string>());
    });
  };
}

absl::StatusOr<Constraint> NotReserved(const ConstraintSite& site) {
  const bool wanted = site.option == Value(true);
  return Constraint([wanted](const Value& name, const ResolvedContext&) {
    return !wanted || name != Value("admin");
  });
}

Validator AccountValidator() {
  const Validator address = Validator::For<Address>(
      [](const Address&, Errors& errors) { errors.RejectIfBlank("city", "field.required"); });
  return Validator::For<Account>([address](const Account& account, Errors& errors) {
    if (account.nickname() == account.login()) {
      errors.RejectField("nickname", "same.as.login",
                         {"must not be {login}", {{"login", account.login()}}});
    }
    errors.Invoke(address, "address");
  });
}

}  // namespace

bool Directory::Has(const std::string& login) const {
  const std::lock_guard<std::mutex> lock(mutex_);
  return logins_.count(login) > 0;
}

int64_t Directory::Add(const std::string& login) {
  const std::lock_guard<std::mutex> lock(mutex_);
  logins_.insert(login);
  return static_cast<int64_t>(logins_.size());
}

absl::StatusOr<protobind::Engine> MakeEngine(const Directory& directory) {
  protobind::v1::Rule short_city;
  short_city.mutable_size()->set_max(40);
  return protobind::Engine::Builder()
      .AddConstraint("Unused", Unused(directory), "is taken")
      .AddConstraint("NotReserved", NotReserved, "is reserved")
      .AttachConstraint("NotReserved", "accounts.reserved_names_refused")
      .AddRule("accounts.Address.city", short_city)
      .AddValidator(AccountValidator())
      .Build();
}

grpc::Status AccountsHandler::Create(grpc::ServerContext* /*context*/, const Account* request,
                                     Account* response) {
  *response = *request;
  response->set_id(directory_.Add(request->login()));
  return grpc::Status::OK;
}

RunningService::RunningService(const protobind::Engine& engine, Directory& directory)
    : handler_(directory), guarded_(engine, handler_) {
  grpc::ServerBuilder builder;
  builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port_);
  builder.RegisterService(&guarded_);
  server_ = builder.BuildAndStart();
}

}  // namespace accounts
