// Compares the reader and the printer with protobuf's own code, on seeded random messages.

#include <random>
#include <string>
#include <thread>
#include <vector>

#include "google/protobuf/util/field_comparator.h"
#include "google/protobuf/util/json_util.h"
#include "google/protobuf/util/message_differencer.h"
#include "gtest/gtest.h"
#include "legacy.pb.h"
#include "protobind/json.h"
#include "sample.pb.h"
#include "tests/json/random_message.h"

namespace protobind::test {
namespace {

namespace pb = ::google::protobuf;
using ::tests::json::Legacy;
using ::tests::json::Sample;

constexpr int kRounds = 1000;

template <typename Message>
Message RandomMessage(std::mt19937& random) {
  Message message;
  FillAnyType(message, random);
  // By way of the wire, a map keeps one entry for each key.
  EXPECT_TRUE(message.ParsePartialFromString(message.SerializePartialAsString()));
  return message;
}

// Empty if they are equal.
std::string Differences(const pb::Message& a, const pb::Message& b) {
  std::string report;
  pb::util::DefaultFieldComparator comparator;
  comparator.set_treat_nan_as_equal(true);
  {
    pb::util::MessageDifferencer differencer;
    differencer.set_field_comparator(&comparator);
    differencer.ReportDifferencesToString(&report);
    if (differencer.Compare(a, b)) return "";
  }
  return "they differ: " + report;
}

std::string Print(const pb::Message& message) {
  const auto json = BytesToJson(message.SerializePartialAsString(), *message.GetDescriptor());
  EXPECT_EQ(json.status(), absl::OkStatus());
  return json.value_or("");
}

template <typename Message>
Message Read(const std::string& json) {
  const auto bytes = JsonToBytes(json, *Message::descriptor());
  EXPECT_EQ(bytes.status(), absl::OkStatus()) << json;
  Message message;
  EXPECT_TRUE(message.ParsePartialFromString(bytes.value_or("")));
  return message;
}

template <typename Message>
void ExpectRoundTrips(uint32_t seed, int rounds) {
  std::mt19937 random(seed);
  for (int round = 0; round < rounds; ++round) {
    const auto original = RandomMessage<Message>(random);
    const std::string json = Print(original);
    ASSERT_EQ(Differences(original, Read<Message>(json)), "") << json;
  }
}

TEST(JsonLaws, WhatIsPrintedReadsBack) {
  ExpectRoundTrips<Sample>(1, kRounds);
  ExpectRoundTrips<Legacy>(2, kRounds);
}

TEST(JsonLaws, ThreadsShareNothing) {
  std::vector<std::thread> threads;
  for (uint32_t seed = 0; seed < 4; ++seed)
    threads.emplace_back(ExpectRoundTrips<Sample>, seed, 20);
  for (std::thread& thread : threads) thread.join();
}

// These two keep to proto3, since protobuf 3.21 has neither groups nor extensions in JSON.
TEST(JsonLaws, ProtobufReadsWhatWePrint) {
  std::mt19937 random(3);
  for (int round = 0; round < kRounds; ++round) {
    const auto original = RandomMessage<Sample>(random);
    const std::string json = Print(original);
    Sample theirs;
    ASSERT_TRUE(pb::util::JsonStringToMessage(json, &theirs).ok()) << json;
    ASSERT_EQ(Differences(original, theirs), "") << json;
  }
}

TEST(JsonLaws, WeReadWhatProtobufPrints) {
  std::mt19937 random(4);
  for (int round = 0; round < kRounds; ++round) {
    const auto original = RandomMessage<Sample>(random);
    pb::util::JsonPrintOptions options;
    options.add_whitespace = round % 2 == 0;
    options.always_print_enums_as_ints = round % 3 == 0;
    options.preserve_proto_field_names = round % 5 == 0;
    std::string json;
    ASSERT_TRUE(pb::util::MessageToJsonString(original, &json, options).ok());
    ASSERT_EQ(Differences(original, Read<Sample>(json)), "") << json;
  }
}

// Messages one after another merge, and a changed byte gives unknown fields and numbers, the wrong
// wire types, and bytes that are no message.
template <typename Message>
void ExpectProtobufsMeaning(uint32_t seed) {
  std::mt19937 random(seed);
  int printed = 0;
  int malformed = 0;
  for (int round = 0; round < 2 * kRounds; ++round) {
    std::string bytes;
    for (int i = 0; i < 3; ++i) bytes += RandomMessage<Message>(random).SerializePartialAsString();
    if (round % 2 == 0 && !bytes.empty()) {
      bytes[random() % bytes.size()] = static_cast<char>(random() % 0x80);
    }
    const absl::StatusOr<std::string> json = BytesToJson(bytes, *Message::descriptor());
    Message parsed;
    if (!parsed.ParsePartialFromString(bytes)) {
      ASSERT_FALSE(json.ok()) << round;
      ++malformed;
      continue;
    }
    const auto tidied = BytesToJson(parsed.SerializePartialAsString(), *Message::descriptor());
    ASSERT_EQ(json.value_or("no JSON form"), tidied.value_or("no JSON form")) << round;
    printed += json.ok() ? 1 : 0;
  }
  EXPECT_GT(printed, kRounds / 2);
  EXPECT_GT(malformed, kRounds / 10);
}

TEST(JsonLaws, BytesMeanWhatTheyDoToProtobuf) {
  ExpectProtobufsMeaning<Sample>(5);
  ExpectProtobufsMeaning<Legacy>(6);
}

}  // namespace
}  // namespace protobind::test
