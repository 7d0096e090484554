// The schema that the binder's tests share, and a table of inputs with their outcomes on it.

#ifndef PROTOBIND_TESTS_BIND_PROFILE_H_
#define PROTOBIND_TESTS_BIND_PROFILE_H_

#include <vector>

#include "gtest/gtest.h"
#include "tests/support/fixture.h"

namespace protobind::test {

inline constexpr char kProfile[] = R"(
  enum Size { SIZE_UNSPECIFIED = 0; SIZE_LARGE = 1; }
  message Place {
    string city = 1;
    optional int32 zip = 2;
    int64 id = 3 [(google.api.field_behavior) = OUTPUT_ONLY];
    repeated string notes = 4;
  }
  message T {
    optional string first_name = 1 [FIELD = {aliases: ["forename"]}];
    optional int32 age = 2;
    optional bool gift = 3;
    int64 id = 4 [FIELD = {read_only: true}];
    Place home = 5;
    T partner = 6;
    repeated string tags = 7;
    repeated int32 numbers = 8;
    repeated Place stops = 9;
    map<string, string> labels = 10;
    map<int32, Place> places = 11;
    oneof contact { string phone = 12; bool by_post = 13; Place office = 14; }
    Size size = 15;
    google.type.Date born = 16;
    string _note = 17;
    google.protobuf.Any extra = 18;
    map<string, int32> scores = 19;
    google.protobuf.Timestamp at = 20;
    google.type.Money price = 21;
    int64 serial = 22;
    float ratio = 23;
    map<string, int32> secrets = 24 [FIELD = {sensitive: true}];
  })";

struct ProfileCase {
  const char* query;
  const char* outcome;
  const char* base = "";
};

inline void ExpectOutcomes(const std::vector<ProfileCase>& cases, const BindOptions& options = {}) {
  Fixture fixture(kProfile);
  for (const ProfileCase& one : cases)
    EXPECT_EQ(fixture.Outcome(one.query, options, one.base), one.outcome) << one.query;
}

}  // namespace protobind::test

#endif  // PROTOBIND_TESTS_BIND_PROFILE_H_
