#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "cli/json_text.h"
#include "cli/pair_writers.h"

namespace protobind::cli {
namespace {

// As a .properties file has it, with a backslash before each of `special`.
void AppendEscaped(absl::string_view text, absl::string_view special, std::string& out) {
  for (const char& c : text) {
    if (const size_t named = absl::string_view("\t\n\r").find(c); named != text.npos) {
      out += {'\\', "tnr"[named]};
    } else if (absl::ascii_iscntrl(c)) {
      absl::StrAppendFormat(&out, "\\u%04x", c);
    } else {
      if (absl::StrContains(special, c) || (c == ' ' && &c == text.data())) out += '\\';
      out += c;
    }
  }
}

void AppendPercentEncoded(absl::string_view text, std::string& out) {
  for (const char c : text) {
    if (absl::ascii_isalnum(c) || absl::StrContains("-._~", c)) {
      out += c;
    } else {
      absl::StrAppendFormat(&out, "%%%02X", static_cast<unsigned char>(c));
    }
  }
}

class LineWriter : public PairWriter {
 public:
  LineWriter(absl::string_view form, const internal::KeyLookup& keys, Console& console)
      : form_(form), keys_(keys), console_(console), out_(console.out().buffer()) {}

  absl::Status Add(const PrintedPairs& pairs, Place place) override {
    if (++count_ == 2 && form_ != "json") {
      console_.Warn(place, absl::StrCat("bind reads the format ", form_,
                                        " as one message; for several, give --output json or csv"));
    }
    if (form_ == "query") {
      AddQuery(pairs);
    } else if (form_ == "json") {
      AddObject(pairs);
    } else {
      AddLines(pairs);
    }
    return absl::OkStatus();
  }

 private:
  void AddLines(const PrintedPairs& pairs) {
    if (count_ > 1) out_ += '\n';
    for (const auto& [key, value] : pairs) {
      AppendEscaped(key, "\\=: ", out_);
      out_ += '=';
      AppendEscaped(value, "\\", out_);
      out_ += '\n';
    }
  }

  void AddQuery(const PrintedPairs& pairs) {
    for (const auto& pair : pairs) {
      if (&pair != pairs.data()) out_ += '&';
      AppendPercentEncoded(pair.first, out_);
      out_ += '=';
      AppendPercentEncoded(pair.second, out_);
    }
    out_ += '\n';
  }

  // The text of a google.protobuf.Value is JSON already, and in quotes would become a string.
  void AddObject(const PrintedPairs& pairs) {
    std::string object = "{";
    for (const auto& [key, value] : pairs) {
      AddMember(key, keys_.Find(key).takes_any_json() ? value : JsonString(value), object);
    }
    absl::StrAppend(&out_, object, "}\n");
  }

  absl::string_view form_;
  const internal::KeyLookup& keys_;
  Console& console_;
  std::string& out_;
  int64_t count_ = 0;
};

}  // namespace

std::unique_ptr<PairWriter> NewLineWriter(absl::string_view form, const internal::KeyLookup& keys,
                                          Console& console) {
  return std::make_unique<LineWriter>(form, keys, console);
}

}  // namespace protobind::cli
