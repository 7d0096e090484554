#include "protobind/errors/internal/template.h"

#include <algorithm>
#include <limits>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "protobind/errors/internal/argument.h"
#include "protobind/text/internal/status_macros.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal {
namespace {

using Kind = TemplatePart::Kind;

constexpr int kMaxNesting = 16;

class Parser {
 public:
  explicit Parser(absl::string_view text) : text_(text) {}

  // Reads up to, and not including, one of the characters in `stops`, or the end.
  absl::StatusOr<Template> Parts(absl::string_view stops, bool in_plural) {
    Template parts;
    const auto literal = [&]() -> std::string& {
      if (parts.empty() || parts.back().kind != Kind::kText) parts.emplace_back();
      return parts.back().text;
    };
    while (!AtEnd() && !absl::StrContains(stops, text_[at_])) {
      // Hibernate Validator writes the refused value as an expression.
      if (absl::StartsWith(text_.substr(at_), "${validatedValue}")) ++at_;
      const char c = text_[at_++];
      if (c == '{') {
        PROTOBIND_ASSIGN_OR_RETURN(parts.emplace_back(), Placeholder(in_plural));
      } else if (c == '#' && in_plural) {
        parts.emplace_back().kind = Kind::kPluralNumber;
      } else if (c == '\'') {
        Apostrophe(stops, in_plural, literal());
      } else {
        literal() += c;
      }
    }
    return parts;
  }

 private:
  bool AtEnd() const { return at_ == text_.size(); }

  bool Take(char c) {
    if (AtEnd() || text_[at_] != c) return false;
    ++at_;
    return true;
  }

  absl::string_view TakeUntil(absl::string_view stops) {
    const size_t start = at_;
    at_ = std::min(text_.find_first_of(stops, at_), text_.size());
    return absl::StripAsciiWhitespace(text_.substr(start, at_ - start));
  }

  absl::Status Error(size_t position, absl::string_view cause) const {
    return absl::InvalidArgumentError(
        absl::StrCat("column ", CountCodePoints(text_.substr(0, position)) + 1, ": ", cause));
  }

  void Apostrophe(absl::string_view stops, bool in_plural, std::string& out) {
    const char next = AtEnd() ? ' ' : text_[at_];
    const bool quotes =
        next == '{' || next == '}' || (next == '#' && in_plural) || absl::StrContains(stops, next);
    if (!quotes) {
      Take('\'');
      out += '\'';
      return;
    }
    while (!AtEnd()) {
      const char c = text_[at_++];
      if (c == '\'' && !Take('\'')) return;
      out += c;
    }
  }

  absl::StatusOr<TemplatePart> Placeholder(bool in_plural) {
    const size_t start = at_ - 1;
    if (++nesting_ > kMaxNesting) return Error(start, "braces are nested too deep");
    TemplatePart part;
    part.kind = Kind::kName;
    part.text = std::string(TakeUntil(",{}"));
    if (!AtEnd() && (part.text.empty() || part.text.find_first_of(" \t\n") != part.text.npos)) {
      return Error(start, "a name or a number must follow {; write '{' for a brace");
    }
    if (Take(',')) PROTOBIND_RETURN_IF_ERROR(Format(in_plural, part));
    if (!Take('}')) return Error(start, "this { is not closed");
    --nesting_;
    return part;
  }

  absl::Status Format(bool in_plural, TemplatePart& part) {
    constexpr std::pair<absl::string_view, Kind> kKinds[] = {
        {"number", Kind::kNumber}, {"date", Kind::kDate},     {"time", Kind::kTime},
        {"plural", Kind::kPlural}, {"select", Kind::kSelect}, {"selectordinal", Kind::kOrdinal},
        {"choice", Kind::kChoice}};
    const size_t start = at_;
    const std::string name = absl::AsciiStrToLower(TakeUntil(",{}"));
    const auto* known = std::find_if(std::begin(kKinds), std::end(kKinds),
                                     [&](const auto& kind) { return kind.first == name; });
    if (known == std::end(kKinds))
      return Error(start, absl::StrCat("unknown format ", Quote(name)));
    part.kind = known->second;
    Take(',');
    if (part.kind == Kind::kChoice) return Choices(part);
    if (part.kind >= Kind::kPlural) return Branches(in_plural, part);
    part.style = std::string(TakeUntil("{}"));
    if (part.kind == Kind::kNumber ? IsNumberStyle(part.style) : IsDateStyle(part.style)) {
      return absl::OkStatus();
    }
    return Error(start, absl::StrCat(Quote(part.style), " is no ", name, " style or pattern"));
  }

  absl::Status Branches(bool in_plural, TemplatePart& part) {
    const size_t start = at_;
    const bool plural = part.kind != Kind::kSelect;
    bool has_other = false;
    while (true) {
      absl::string_view selector = TakeUntil("{}");
      if (!Take('{')) {
        if (has_other && selector.empty()) return absl::OkStatus();
        return Error(start, "needs branches of the form NAME {TEXT}, and one named other");
      }
      if (plural && absl::ConsumePrefix(&selector, "offset:")) {
        const size_t end = std::min(selector.find_first_not_of("0123456789"), selector.size());
        if (!absl::SimpleAtoi(selector.substr(0, end), &part.offset)) {
          return Error(start, "the offset is no whole number");
        }
        selector = absl::StripAsciiWhitespace(selector.substr(end));
      }
      TemplateBranch& branch = part.branches.emplace_back();
      branch.selector = std::string(selector);
      if (selector.empty() || (plural && !IsPluralSelector(selector, branch.limit))) {
        return Error(at_ - 1, absl::StrCat(Quote(selector), " cannot select a branch"));
      }
      has_other |= selector == "other";
      PROTOBIND_ASSIGN_OR_RETURN(branch.parts, Parts("}", plural || in_plural));
      if (!Take('}')) return Error(start, "a branch is not closed");
    }
  }

  static bool IsPluralSelector(absl::string_view selector, double& exact) {
    if (absl::ConsumePrefix(&selector, "=")) return absl::SimpleAtod(selector, &exact);
    constexpr absl::string_view kCategories[] = {"zero", "one", "two", "few", "many", "other"};
    return std::count(std::begin(kCategories), std::end(kCategories), selector) > 0;
  }

  absl::Status Choices(TemplatePart& part) {
    do {
      const size_t start = at_;
      absl::string_view limit = TakeUntil("#<|}");
      TemplateBranch& branch = part.branches.emplace_back();
      branch.selector = Take('<') ? "<" : Take('#') ? "#" : "";
      if (limit == "-\u221E" || limit == "\u221E") limit = limit[0] == '-' ? "-inf" : "inf";
      if (branch.selector.empty() || !absl::SimpleAtod(limit, &branch.limit)) {
        return Error(start, "a choice must have the form NUMBER#TEXT or NUMBER<TEXT");
      }
      PROTOBIND_ASSIGN_OR_RETURN(branch.parts, Parts("|}", false));
    } while (Take('|'));
    return absl::OkStatus();
  }

  const absl::string_view text_;
  size_t at_ = 0;
  int nesting_ = 0;
};

}  // namespace

absl::StatusOr<Template> ParseTemplate(absl::string_view text) {
  return Parser(text).Parts("", false);
}

std::vector<std::string> NamesIn(const Template& parts) {
  std::vector<std::string> names;
  for (const TemplatePart& part : parts) {
    if (part.kind == Kind::kName) names.push_back(part.text);
    for (const TemplateBranch& branch : part.branches) {
      for (std::string& name : NamesIn(branch.parts)) names.push_back(std::move(name));
    }
  }
  return names;
}

}  // namespace protobind::internal
