// Tables of texts for one field, and what each must give.

#ifndef PROTOBIND_TESTS_FORMAT_CASES_H_
#define PROTOBIND_TESTS_FORMAT_CASES_H_

#include <initializer_list>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/format/test_field.h"

namespace protobind::test {

struct Case {
  absl::string_view given;
  absl::string_view expected;
  absl::string_view place = "";
};

inline void ExpectReads(const TestField& field, std::initializer_list<Case> cases) {
  for (const Case& c : cases) {
    EXPECT_EQ(Show(field.Parse(c.given, At(c.place))), c.expected) << c.given << " in " << c.place;
  }
}

inline void ExpectRefuses(const TestField& field, std::initializer_list<absl::string_view> texts,
                          absl::string_view place = "") {
  for (const absl::string_view text : texts) ExpectReads(field, {{text, "mismatch", place}});
}

// `given` is the value in its default form.
inline void ExpectPrints(const TestField& field, std::initializer_list<Case> cases) {
  for (const Case& c : cases) {
    EXPECT_EQ(field.Print(field.Plain(c.given), At(c.place)).value_or("refused"), c.expected)
        << c.given << " in " << c.place;
  }
}

inline void ExpectBadFormat(absl::string_view type, absl::string_view format, const char* cause) {
  EXPECT_THAT(std::string(TestField(type, format).Format().status().message()),
              testing::HasSubstr(cause))
      << type << " " << format;
}

}  // namespace protobind::test

#endif  // PROTOBIND_TESTS_FORMAT_CASES_H_
