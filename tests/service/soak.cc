// A bounded soak of the real server: mixed calls from many callers, plain and compressed, beside
// streams that stay idle, while it reloads.
//
// Usage, from the workspace root: soak PROTOBIND [CALLS]

#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <csignal>
#include <deque>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <memory>
#include <random>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "grpcpp/grpcpp.h"
#include "protobind/rpc/status.h"
#include "protobind/v1/service.grpc.pb.h"

namespace protobind {
namespace {

constexpr int kCallers = 64;
constexpr int kIdleStreams = 2000;
// Small, so that a request that inflates past it is quick to make.
constexpr int kMaxRequestBytes = 100000;
constexpr std::chrono::minutes kTimeLimit(20);

// A reload that was not atomic would give one version's bound with the other's code.
void WriteSchema(const std::string& path, int version) {
  std::ofstream(path + ".new")
      << R"(syntax = "proto3"; import "protobind/v1/options.proto"; import "google/type/date.proto";
    message Form {
      string name = 1 [(protobind.v1.rule) = {pattern: "caller-[0-9]+"}];
      google.type.Date day = 2 [(protobind.v1.format) = {date_time: {style: "S-"}}];
      int32 age = 3 [(protobind.v1.rule) = {min: )"
      << version << ", code: \"v" << version << "\"}]; }";
  std::filesystem::rename(path + ".new", path);
}

struct Process {
  Process(const char* binary, const std::string& schema, const std::string& log) {
    int ends[2];
    if (pipe(ends) != 0) std::abort();
    id = fork();
    if (id == 0) {
      dup2(ends[1], STDOUT_FILENO);
      if (std::freopen(log.c_str(), "w", stderr) == nullptr) _exit(127);
      execl(binary, binary, "serve", "--schema", schema.c_str(), "--listen", "127.0.0.1:0",
            "--metrics-listen", "127.0.0.1:0", "--max-request-bytes",
            absl::StrCat(kMaxRequestBytes).c_str(), nullptr);
      _exit(127);
    }
    close(ends[1]);
    std::string line;
    for (char c = 0; read(ends[0], &c, 1) == 1 && c != '\n';) line += c;
    address = std::string(absl::StripPrefix(line, "listening on "));
  }

  double ResidentMebibytes() const {
    double size = 0;
    double resident = 0;
    std::ifstream(absl::StrCat("/proc/", id, "/statm")) >> size >> resident;
    return resident * static_cast<double>(sysconf(_SC_PAGESIZE)) / (1 << 20);
  }

  pid_t id = 0;
  std::string address;
};

using Stub = v1::BindingService::Stub;

// Stubs with the same number share a connection.
std::unique_ptr<Stub> Connect(const std::string& address, int number) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt("connection", number);
  return v1::BindingService::NewStub(
      grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments));
}

class IdleStream {
 public:
  explicit IdleStream(Stub& stub) : stream_(stub.StreamBind(&context_)) {}

  // Whether it is answered from the schema's first version, which it started with.
  bool Works() {
    v1::BindRequest request;
    request.set_type("Form");
    request.set_form("name=caller-0&age=1");
    v1::BindResult result;
    return stream_->Write(request) && stream_->Read(&result) && result.has_response();
  }

  bool Finish() { return stream_->WritesDone() && stream_->Finish().ok(); }

 private:
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::BindRequest, v1::BindResult>> stream_;
};

// Makes one call of a random kind, and gives whether its answer was right.
bool CallOnce(Stub& stub, std::mt19937& random) {
  const std::vector<const char*> locales = {"", "de-CH", "fr", "ja", "ar-EG", "es-MX, en;q=0.5"};
  const std::string name = absl::StrCat("caller-", random());
  v1::BindRequest request;
  request.set_type("Form");
  request.mutable_context()->set_locale(locales[random() % locales.size()]);
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(60));
  v1::BindResponse response;
  if (random() % 4 == 0) {
    context.set_compression_algorithm(random() % 2 == 0 ? GRPC_COMPRESS_GZIP
                                                        : GRPC_COMPRESS_DEFLATE);
    // A client compresses only a request that gets smaller by it.
    const size_t padding = random() % 50 == 0 ? random() % 3 * kMaxRequestBytes / 2 : 200;
    (*request.mutable_values())["ignored"] = std::string(padding, 'x');
    if (padding >= kMaxRequestBytes) {
      const auto details = ReadStatusDetails(stub.Bind(&context, request, &response));
      return details && details->reason == "LIMIT_EXCEEDED";
    }
  }
  const auto refusal = [&](const std::string& form) {
    request.set_form(absl::StrCat("name=", name, "&", form));
    const auto details = ReadStatusDetails(stub.Bind(&context, request, &response));
    return details && details->violations.violations_size() == 1 ? details->violations.violations(0)
                                                                 : v1::Violation();
  };
  switch (random() % 8) {
    case 0: {
      const v1::Violation violation = refusal("age=0");
      return violation.arguments().count("min") == 1 &&
             violation.code() == "v" + violation.arguments().at("min");
    }
    case 1:
      return refusal("age=99999&day=" + name).rejected_value() == name;
    case 2:
      return refusal("age=99999&day[%FF=1").code() == "invalidPath";
    case 3:
      request.set_type(name);
      return stub.Bind(&context, request, &response).error_code() == grpc::StatusCode::NOT_FOUND;
    case 4: {
      v1::ValidateRequest malformed;
      malformed.mutable_message()->set_type_url("Form");
      malformed.mutable_message()->set_value("\x0a\x7f" + name);
      v1::ValidateResponse unused;
      return stub.Validate(&context, malformed, &unused).error_code() ==
             grpc::StatusCode::INVALID_ARGUMENT;
    }
    default:
      request.set_form(absl::StrCat("name=", name, "&age=99999"));
      request.set_want_json(true);
      return stub.Bind(&context, request, &response).ok() &&
             response.json() == absl::StrCat(R"({"name":")", name, R"(","age":99999})");
  }
}

int Soak(const char* binary, int total) {
  std::string folder = std::filesystem::temp_directory_path() / "protobind-soak-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) return 2;
  const std::string schema = folder + "/form.proto";
  int version = 1;
  WriteSchema(schema, version);
  const Process server(binary, schema, folder + "/log");
  if (server.address.empty()) return 2;

  const auto idle_stub = Connect(server.address, -1);
  std::deque<IdleStream> idle;
  for (int i = 0; i < kIdleStreams; ++i) {
    if (!idle.emplace_back(*idle_stub).Works()) break;
  }

  const auto deadline = std::chrono::steady_clock::now() + kTimeLimit;
  std::atomic<int> started{0};
  std::atomic<int> right{0};
  const auto running = [&] { return std::chrono::steady_clock::now() < deadline; };
  std::vector<std::thread> callers;
  for (int seed = 0; seed < kCallers; ++seed) {
    callers.emplace_back([&, seed] {
      // Eight callers share each connection.
      const auto stub = Connect(server.address, seed / 8);
      std::mt19937 random(seed);
      while (started++ < total && running()) right += CallOnce(*stub, random) ? 1 : 0;
    });
  }
  // The most that was resident in each quarter of the calls.
  double memory[4] = {};
  for (int made = 0; (made = started) < total && running();) {
    double& peak = memory[int64_t{made} * 4 / total];
    peak = std::max(peak, server.ResidentMebibytes());
    WriteSchema(schema, ++version);
    kill(server.id, SIGHUP);
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
  for (std::thread& caller : callers) caller.join();
  int idle_right = 0;
  for (IdleStream& stream : idle) idle_right += stream.Works() && stream.Finish() ? 1 : 0;
  int status = -1;
  kill(server.id, SIGTERM);
  waitpid(server.id, &status, 0);
  int reloads = 0;
  std::ifstream log(folder + "/log");
  for (std::string line; std::getline(log, line);)
    reloads += line.find("\"reloaded\"") != line.npos ? 1 : 0;
  std::filesystem::remove_all(folder);

  const bool flat = memory[3] <= memory[1] * 1.1;
  std::cout << right << " of " << total << " answers right, " << idle_right << " of "
            << kIdleStreams << " idle streams kept, " << reloads << " reloads, exit status "
            << status << "\npeak MiB in each quarter: " << memory[0] << ", " << memory[1] << ", "
            << memory[2] << ", " << memory[3] << (flat ? " (flat)\n" : " (growing)\n");
  return right == total && idle_right == kIdleStreams && reloads > 0 && status == 0 && flat ? 0 : 1;
}

}  // namespace

}  // namespace protobind

int main(int argc, char** argv) {
  int calls = 1000000;
  if (argc < 2 || (argc > 2 && !absl::SimpleAtoi(argv[2], &calls))) {
    std::cerr << "usage: soak PROTOBIND [CALLS]\n";
    return 2;
  }
  return protobind::Soak(argv[1], calls);
}
