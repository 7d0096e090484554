#include "protobind/rpc/status.h"

#include <sstream>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "google/protobuf/unknown_field_set.h"
#include "protobind/schema/internal/well_known.h"
#include "protobind/text/internal/utf8.h"

namespace protobind {
namespace {

namespace pb = ::google::protobuf;
using internal::Excerpt;

// With the message, whose bytes may be tripled by percent-encoding, they stay under 4 KiB.
constexpr size_t kMaxDetailsBytes = 3400;
constexpr size_t kMaxMessageBytes = 200;
// The status's own fields and the three type URLs.
constexpr size_t kFramingBytes = 160;

constexpr absl::string_view kErrorInfo = "google.rpc.ErrorInfo";
constexpr absl::string_view kBadRequest = "google.rpc.BadRequest";
constexpr absl::string_view kViolations = "protobind.v1.Violations";

// The messages of google/rpc are written and read by field number: see the header.
using Fields = std::vector<std::pair<int, std::string>>;

std::string Encode(const Fields& fields) {
  pb::UnknownFieldSet set;
  for (const auto& [number, bytes] : fields) {
    if (!bytes.empty()) set.AddLengthDelimited(number, bytes);
  }
  std::string out;
  set.SerializeToString(&out);
  return out;
}

class Decoded {
 public:
  Decoded(const std::string& bytes, bool& well_formed) {
    well_formed &= set_.ParseFromString(bytes);
  }

  std::vector<std::string> All(int number) const {
    std::vector<std::string> values;
    for (int i = 0; i < set_.field_count(); ++i) {
      const pb::UnknownField& field = set_.field(i);
      if (field.number() == number && field.type() == pb::UnknownField::TYPE_LENGTH_DELIMITED) {
        values.emplace_back(field.length_delimited());
      }
    }
    return values;
  }
  std::string operator[](int number) const {
    std::vector<std::string> values = All(number);
    return values.empty() ? "" : std::move(values.back());
  }

 private:
  pb::UnknownFieldSet set_;
};

std::string CutToBytes(absl::string_view text, size_t max_bytes) {
  std::string cut = Excerpt(text, max_bytes);
  for (size_t length = max_bytes; cut.size() > max_bytes;)
    cut = Excerpt(text, length = length * 3 / 4);
  return cut;
}

// google.rpc wants [A-Z][A-Z0-9_]+[A-Z0-9], of at most 63 characters.
std::string UpperSnakeCase(absl::string_view code) {
  std::string out;
  for (size_t i = 0; i < code.size(); ++i) {
    if (!absl::ascii_isalnum(code[i])) continue;
    const bool before_lower = i + 1 < code.size() && absl::ascii_islower(code[i + 1]);
    const bool starts_word =
        i > 0 &&
        (!absl::ascii_isalnum(code[i - 1]) ||
         (absl::ascii_isupper(code[i]) && (!absl::ascii_isupper(code[i - 1]) || before_lower)));
    if (starts_word && !out.empty()) out += '_';
    out += absl::ascii_toupper(code[i]);
  }
  if (out.size() < 3 || absl::ascii_isdigit(out[0])) out = out.empty() ? "INVALID" : "RULE_" + out;
  out.resize(std::min<size_t>(out.size(), 63));
  if (out.back() == '_') out.pop_back();
  return out;
}

struct Entry {
  explicit Entry(const Violation& violation)
      : proto(violation.ToProto()),
        description(violation.description()),
        locale(violation.locale()) {}

  // For a violation that would not fit even alone.
  void Shorten() {
    constexpr size_t kMaxBytes = 300;
    while (proto.codes_size() > 1) proto.mutable_codes()->DeleteSubrange(0, 1);
    proto.clear_arguments();
    for (std::string* text : {proto.mutable_field(), proto.mutable_key(), proto.mutable_code(),
                              proto.mutable_message(), &description}) {
      *text = CutToBytes(*text, kMaxBytes);
    }
    for (std::string& code : *proto.mutable_codes()) code = CutToBytes(code, kMaxBytes / 3);
    if (proto.has_rejected_value())
      proto.set_rejected_value(CutToBytes(proto.rejected_value(), kMaxBytes));
  }

  // As a field of BadRequest.
  std::string FieldViolation() const {
    return Encode({{1, Encode({{1, proto.field()},
                               {2, description},
                               {3, UpperSnakeCase(proto.code())},
                               {4, Encode({{1, locale}, {2, proto.message()}})}})}});
  }
  size_t Size() const { return FieldViolation().size() + proto.ByteSizeLong() + 3; }

  v1::Violation proto;
  std::string description;
  std::string locale;
};

std::string Summary(const Violation& first, size_t total) {
  const std::string text =
      absl::StrCat(total == 1 ? "" : absl::StrCat(total, " violations; the first is "),
                   first.field(), first.field().empty() ? "" : ": ", first.description());
  return CutToBytes(internal::EscapeControls(Excerpt(text, kMaxMessageBytes)), kMaxMessageBytes);
}

std::string Detail(absl::string_view type, std::string bytes) {
  return Encode({{1, absl::StrCat("type.googleapis.com/", type)}, {2, std::move(bytes)}});
}

}  // namespace

grpc::Status ToGrpcStatus(const Report& report) {
  if (report.valid()) return grpc::Status::OK;
  const Violation& first = report.violations().front();
  const size_t total = report.violations().size() + report.omitted();
  const std::string message = Summary(first, total);
  const std::string error_info =
      Encode({{1, UpperSnakeCase(first.code())},
              {2, "protobind"},
              {3, Encode({{1, "violations"}, {2, absl::StrCat(total)}})}});
  size_t room = kMaxDetailsBytes - kFramingBytes - message.size() - error_info.size();
  std::string bad_request;
  v1::Violations violations;
  for (const Violation& violation : report.violations()) {
    Entry entry(violation);
    if (entry.Size() > room && bad_request.empty()) entry.Shorten();
    if (entry.Size() > room) break;
    room -= entry.Size();
    bad_request += entry.FieldViolation();
    *violations.add_violations() = std::move(entry.proto);
  }
  violations.set_omitted(static_cast<uint32_t>(total - violations.violations_size()));

  const std::string code_field = {1 << 3, grpc::StatusCode::INVALID_ARGUMENT};
  return {grpc::StatusCode::INVALID_ARGUMENT, message,
          code_field + Encode({{2, message},
                               {3, Detail(kErrorInfo, error_info)},
                               {3, Detail(kBadRequest, bad_request)},
                               {3, Detail(kViolations, violations.SerializeAsString())}})};
}

grpc::Status ToGrpcStatus(const absl::StatusOr<Report>& report) {
  if (report.ok()) return ToGrpcStatus(*report);
  constexpr size_t kMaxErrorBytes = 1200;
  return {static_cast<grpc::StatusCode>(report.status().code()),
          CutToBytes(report.status().message(), kMaxErrorBytes)};
}

std::optional<StatusDetails> ReadStatusDetails(const grpc::Status& status) {
  bool well_formed = true;
  bool found = false;
  StatusDetails details;
  for (const std::string& bytes : Decoded(status.error_details(), well_formed).All(3)) {
    const Decoded any(bytes, well_formed);
    const std::string url = any[1];
    const absl::string_view type = internal::TypeNameInUrl(url);
    found |= type == kErrorInfo || type == kBadRequest || type == kViolations;
    if (type == kErrorInfo) {
      const Decoded info(any[2], well_formed);
      details.reason = info[1];
      details.domain = info[2];
    } else if (type == kBadRequest) {
      for (const std::string& entry : Decoded(any[2], well_formed).All(1)) {
        const Decoded violation(entry, well_formed);
        const Decoded localized(violation[4], well_formed);
        details.field_violations.push_back(
            {violation[1], violation[2], violation[3], localized[1], localized[2]});
      }
    } else if (type == kViolations) {
      well_formed &= details.violations.ParseFromString(any[2]);
    }
  }
  return found && well_formed ? std::optional(std::move(details)) : std::nullopt;
}

}  // namespace protobind
