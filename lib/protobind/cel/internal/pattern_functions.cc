// matches(), with RE2's syntax.

#include <memory>

#include "absl/strings/str_cat.h"
#include "protobind/cel/internal/heap.h"
#include "protobind/cel/internal/overloads.h"
#include "protobind/text/internal/utf8.h"
#include "re2/re2.h"

namespace protobind::internal::cel {
namespace {

// A pattern from a message is compiled on the caller's budget, and a few bytes of it can name a
// large class of characters.
constexpr int64_t kRunTimePatternMemory = 1 << 20;
constexpr size_t kCompileCostPerByte = 200;
constexpr size_t kCompileCostPerInstruction = 20;
constexpr size_t kRefusalCost = 200000;
// At worst, a match steps through every instruction at every byte.
constexpr size_t kMatchStepsPerUnit = 16;

std::shared_ptr<const RE2> CompilePattern(Val pattern, int64_t max_memory) {
  RE2::Options options(RE2::Quiet);
  options.set_max_mem(max_memory);
  return std::make_shared<RE2>(re2::StringPiece(pattern.chars, pattern.size), options);
}

absl::StatusOr<Prepared> PreparePattern(Val pattern, Frame& frame) {
  std::shared_ptr<const RE2> compiled = CompilePattern(pattern, RE2::Options().max_mem());
  if (!compiled->ok()) {
    return absl::InvalidArgumentError(
        absl::StrCat("invalid pattern: ", EscapeControls(Excerpt(compiled->error(), 100))));
  }
  frame.Charge(static_cast<size_t>(compiled->ProgramSize()));
  return Prepared(compiled);
}

// Gives null if the budget is exhausted.
const RE2* RunTimePattern(Val pattern, Frame& frame) {
  std::shared_ptr<const void>& kept = frame.heap().pattern;
  const auto* last = static_cast<const RE2*>(kept.get());
  if (!frame.ChargeScan(pattern.size)) return nullptr;
  if (last != nullptr && last->pattern() == pattern.text()) return last;
  if (!frame.Charge(kCompileCostPerByte * (size_t{pattern.size} + 1))) return nullptr;
  const std::shared_ptr<const RE2> compiled = CompilePattern(pattern, kRunTimePatternMemory);
  kept = compiled;
  frame.Charge(compiled->ok()
                   ? kCompileCostPerInstruction * static_cast<size_t>(compiled->ProgramSize())
                   : kRefusalCost);
  return compiled.get();
}

Val Matches(const Call& call) {
  const RE2* pattern = call.data != nullptr ? static_cast<const RE2*>(call.data)
                                            : RunTimePattern(call[1], call.frame);
  if (pattern == nullptr) return Exhausted();
  if (!pattern->ok()) return Val::Error("the pattern is invalid or too large");
  const size_t steps = (size_t{call[0].size} + 1) * static_cast<size_t>(pattern->ProgramSize());
  if (!call.frame.Charge(8 + steps / kMatchStepsPerUnit)) return Exhausted();
  return Val::Bool(RE2::PartialMatch(re2::StringPiece(call[0].chars, call[0].size), *pattern));
}

constexpr Builtin kPatternFunctions[] = {
    {"matches", "string string", "bool", Matches, PreparePattern},
    {".matches", "string string", "bool", Matches, PreparePattern},
};

}  // namespace

absl::Span<const Builtin> PatternFunctions() { return kPatternFunctions; }

}  // namespace protobind::internal::cel
