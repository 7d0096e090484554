#include "protobind/text/internal/simple_matcher.h"

#include <algorithm>
#include <bitset>
#include <unordered_map>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"

namespace protobind::internal {
namespace {

constexpr size_t kMaxPositions = 256;
constexpr size_t kMaxStates = 400;
constexpr int kMaxNesting = 20;
constexpr int kMaxAtoms = 2000;
constexpr int kUnbounded = -1;

using Characters = std::bitset<128>;
// A position is one occurrence of a character class in the pattern. Position 0 is the start.
using Positions = std::bitset<kMaxPositions>;

// A piece of a pattern, as Glushkov's construction describes it.
struct Fragment {
  Positions first;
  Positions last;
  bool may_be_empty = true;
};

Characters Range(char from, char to) {
  Characters set;
  for (size_t c = static_cast<uint8_t>(from); c <= static_cast<uint8_t>(to); ++c) set.set(c);
  return set;
}

Characters One(char c) { return Range(c, c); }

class Parser {
 public:
  explicit Parser(absl::string_view text) : rest_(text) {}

  std::optional<Fragment> Parse(bool allow_alternation) {
    const Fragment whole = allow_alternation ? Alternation() : Sequence();
    if (failed_ || !rest_.empty()) return std::nullopt;
    follow[0] = whole.first;
    return whole;
  }

  std::vector<Characters> accepts{1};
  std::vector<Positions> follow{1};

 private:
  bool Take(absl::string_view token) { return absl::ConsumePrefix(&rest_, token); }

  char Next() {
    failed_ |= rest_.empty();
    if (failed_) return ' ';
    const char c = rest_.front();
    rest_.remove_prefix(1);
    return c;
  }

  void Link(const Positions& from, const Positions& to) {
    for (size_t i = 0; i < follow.size(); ++i) {
      if (from[i]) follow[i] |= to;
    }
  }

  Fragment Join(const Fragment& a, const Fragment& b) {
    Link(a.last, b.first);
    return {a.may_be_empty ? a.first | b.first : a.first, b.may_be_empty ? a.last | b.last : b.last,
            a.may_be_empty && b.may_be_empty};
  }

  Fragment Alternation() {
    Fragment all = Sequence();
    while (!failed_ && Take("|")) {
      const Fragment next = Sequence();
      all = {all.first | next.first, all.last | next.last, all.may_be_empty || next.may_be_empty};
    }
    return all;
  }

  Fragment Sequence() {
    Fragment all;
    while (!failed_ && !rest_.empty() && rest_[0] != '|' && rest_[0] != ')') {
      all = Join(all, Repetition());
    }
    return all;
  }

  // RE2 reads "{01}" as literal text, so a leading zero is left to it.
  int Count() {
    int value = 0;
    failed_ |= rest_.size() < 2 || !absl::ascii_isdigit(rest_[0]) ||
               (rest_[0] == '0' && absl::ascii_isdigit(rest_[1]));
    while (!failed_ && !rest_.empty() && absl::ascii_isdigit(rest_[0])) {
      value = value * 10 + (Next() - '0');
      failed_ |= value > static_cast<int>(kMaxPositions);
    }
    return value;
  }

  std::pair<int, int> Bounds() {
    if (Take("*")) return {0, kUnbounded};
    if (Take("+")) return {1, kUnbounded};
    if (Take("?")) return {0, 1};
    if (!Take("{")) return {1, 1};
    const int min = Count();
    const int max = !Take(",") ? min : absl::StartsWith(rest_, "}") ? kUnbounded : Count();
    failed_ |= !Take("}");
    return {min, max};
  }

  // Each copy of a repeated atom needs positions of its own, so the atom is parsed again.
  Fragment Repetition() {
    const absl::string_view at_atom = rest_;
    Fragment copy = Atom();
    const auto [min, max] = Bounds();
    const absl::string_view after = rest_;
    const int copies = max == kUnbounded ? std::max(min, 1) : max;
    Fragment all;
    for (int i = 0; i < copies && !failed_; ++i) {
      if (i > 0) {
        rest_ = at_atom;
        copy = Atom();
      }
      if (max == kUnbounded && i + 1 == copies) Link(copy.last, copy.first);
      copy.may_be_empty |= i >= min;
      all = Join(all, copy);
    }
    rest_ = after;
    return all;
  }

  Fragment Atom() {
    failed_ |= ++atoms_ > kMaxAtoms || accepts.size() == kMaxPositions;
    if (failed_) return {};
    if (Take("(?:") || Take("(")) {
      failed_ |= ++nesting_ > kMaxNesting;
      const Fragment inner = Alternation();
      failed_ |= !Take(")");
      --nesting_;
      return inner;
    }
    Fragment fragment{{}, {}, false};
    fragment.first[accepts.size()] = fragment.last[accepts.size()] = true;
    accepts.push_back(Take("[") ? Class() : Take(".") ? ~One('\n') : Member("*+?{}^$]"));
    follow.emplace_back();
    return fragment;
  }

  // One literal or escape. `unsupported` are the characters that would mean something else here.
  Characters Member(absl::string_view unsupported) {
    char c = Next();
    if (c != '\\') {
      failed_ |= absl::StrContains(unsupported, c);
      return One(c);
    }
    c = Next();
    if (c == 'd') return Range('0', '9');
    if (c == 'w') return Range('0', '9') | Range('a', 'z') | Range('A', 'Z') | One('_');
    if (c == 's') return One(' ') | One('\t') | One('\n') | One('\f') | One('\r');
    failed_ |= !absl::ascii_ispunct(c);
    return One(c);
  }

  Characters Class() {
    const bool negated = Take("^");
    Characters set;
    do {
      const Characters from = Member("[]");
      set |= from;
      if (absl::StartsWith(rest_, "-]") || !Take("-")) continue;
      const Characters to = Member("[]");
      failed_ |= from.count() != 1 || to.count() != 1;
      bool inside = false;
      for (size_t c = 0; c < set.size(); ++c) {
        inside |= from[c];
        if (inside) set.set(c);
        inside &= !to[c];
      }
    } while (!failed_ && !Take("]"));
    return negated ? ~set : set;
  }

  absl::string_view rest_;
  bool failed_ = false;
  int nesting_ = 0;
  int atoms_ = 0;
};

}  // namespace

// The subset construction.
class MatcherBuilder {
 public:
  static std::optional<SimpleMatcher> Build(const Parser& parser, const Fragment& whole) {
    SimpleMatcher matcher;
    const std::vector<Positions> columns = AssignColumns(parser, matcher);
    const size_t width = columns.size() + 2;
    matcher.result_column_ = static_cast<uint32_t>(width - 1);

    // The start, and a state that no position has, for text beyond ASCII. It is never left.
    std::vector<Positions> states = {Positions(1), Positions().set()};
    std::unordered_map<Positions, size_t> numbers;
    for (size_t state = 0; state < states.size(); ++state) {
      if (states.size() > kMaxStates) return std::nullopt;
      Positions reachable;
      for (size_t i = 0; i < parser.follow.size(); ++i) {
        if (states[state][i]) reachable |= parser.follow[i];
      }
      for (const Positions& column : columns) {
        const auto [entry, added] = numbers.emplace(reachable & column, states.size());
        if (added) states.push_back(entry->first);
        matcher.next_row_.push_back(
            static_cast<uint16_t>((state == 1 ? 1 : entry->second) * width));
      }
      matcher.next_row_.push_back(static_cast<uint16_t>(width));
      const bool accepts = state == 0 ? whole.may_be_empty : (states[state] & whole.last).any();
      matcher.next_row_.push_back(
          static_cast<uint16_t>(state == 1 ? SimpleMatcher::Result::kBeyondAscii
                                : accepts  ? SimpleMatcher::Result::kMatch
                                           : SimpleMatcher::Result::kNoMatch));
    }
    return matcher;
  }

 private:
  // Gives, for each column of ASCII, the positions that accept it. One more column has the rest.
  static std::vector<Positions> AssignColumns(const Parser& parser, SimpleMatcher& matcher) {
    std::vector<Positions> columns;
    for (size_t c = 0; c < 128; ++c) {
      Positions accepting;
      for (size_t i = 0; i < parser.accepts.size(); ++i) accepting[i] = parser.accepts[i][c];
      const auto found = std::find(columns.begin(), columns.end(), accepting);
      matcher.column_[c] = static_cast<uint8_t>(found - columns.begin());
      if (found == columns.end()) columns.push_back(accepting);
    }
    std::fill(matcher.column_.begin() + 128, matcher.column_.end(), columns.size());
    return columns;
  }
};

std::optional<SimpleMatcher> SimpleMatcher::Compile(absl::string_view pattern, bool whole_text) {
  if (!std::all_of(pattern.begin(), pattern.end(), absl::ascii_isprint)) return std::nullopt;
  const bool from_start = absl::ConsumePrefix(&pattern, "^");
  const bool to_end = !absl::EndsWith(pattern, "\\$") && absl::ConsumeSuffix(&pattern, "$");
  if (!whole_text && !(from_start && to_end)) return std::nullopt;
  Parser parser(pattern);
  // In a search, "^a|b$" anchors each alternative at one end only.
  const std::optional<Fragment> whole = parser.Parse(whole_text);
  return whole ? MatcherBuilder::Build(parser, *whole) : std::nullopt;
}

}  // namespace protobind::internal
