#include "examples/accounts/service.h"

#include <string>

#include "gmock/gmock.h"
#include "grpcpp/create_channel.h"
#include "protobind/rpc/status.h"

namespace accounts {
namespace {

class AccountsTest : public ::testing::Test {
 protected:
  // Gives each violation's field and message.
  std::string Create(const Account& account) {
    grpc::ClientContext context;
    Account created;
    const grpc::Status status = stub_->Create(&context, account, &created);
    std::string text;
    if (const auto details = protobind::ReadStatusDetails(status)) {
      for (const auto& violation : details->field_violations) {
        text += violation.field + ": " + violation.localized_message + "\n";
      }
    }
    return status.ok() ? "created" : text;
  }

  Directory directory_;
  RunningService service_{*MakeEngine(directory_), directory_};
  std::unique_ptr<Accounts::Stub> stub_ = Accounts::NewStub(
      grpc::CreateChannel(service_.address(), grpc::InsecureChannelCredentials()));
};

TEST_F(AccountsTest, ALoginCanBeTakenOnce) {
  Account account;
  account.set_login("zoe");
  EXPECT_EQ(Create(account), "created");
  EXPECT_EQ(Create(account), "login: is taken\n");
}

TEST_F(AccountsTest, TheHandlerIsNotEnteredForAnInvalidRequest) {
  Account account;
  account.set_id(7);
  account.set_login("admin");
  account.set_nickname("admin");
  account.mutable_address()->set_city(std::string(41, ' '));
  EXPECT_EQ(Create(account),
            "id: must not be set\nnickname: is reserved\nnickname: must not be admin\n"
            "address.city: must have at most 40 characters\naddress.city: must not be blank\n");
  EXPECT_FALSE(directory_.Has("admin"));
}

}  // namespace

}  // namespace accounts
