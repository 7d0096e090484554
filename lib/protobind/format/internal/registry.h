// What a ConversionService holds: every converter and formatter, in the order that they are asked.

#ifndef PROTOBIND_FORMAT_INTERNAL_REGISTRY_H_
#define PROTOBIND_FORMAT_INTERNAL_REGISTRY_H_

#include <cstdint>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "protobind/convert/internal/exact_conversion.h"
#include "protobind/format/conversion_service.h"
#include "protobind/format/internal/path_formats.h"
#include "protobind/schema/internal/descriptor_cache.h"
#include "protobind/v1/formats.pb.h"

namespace protobind::internal {

// From the most specific to the least.
enum class Precedence : uint8_t { kField, kOption, kCondition, kType, kFamily };

// One of the two factories is set. Each gives null for the types that it is not for.
struct Entry {
  Precedence rank;
  bool built_in;
  ConversionService::Builder::FormatterFactory formatter;
  ConverterFactory converter;
};

struct Registrations {
  void AddFormatter(Precedence rank, ConversionService::Builder::FormatterFactory factory) {
    entries.push_back({rank, false, std::move(factory), nullptr});
  }
  void AddConverter(Precedence rank, ConverterFactory factory) {
    entries.push_back({rank, false, nullptr, std::move(factory)});
  }

  std::vector<Entry> entries;
  PathFormats paths;
  // The names of the options that choose a formatter.
  std::vector<std::string> options;
  absl::Status status;
};

// Thread-safe. The converters and formatters that it yields refer to it.
class Registry {
 public:
  explicit Registry(const Registrations& user);

  static const Registry& Of(const ConversionService& service) { return *service.registry_; }

  // The same registrations, with no memory of any descriptor that `service` has seen.
  static ConversionService Renew(const ConversionService& service);

  const std::vector<Entry>& entries() const { return entries_; }
  bool has_user_entries() const { return !user_.entries.empty(); }
  const std::vector<std::string>& options() const { return user_.options; }
  const PathFormats& paths() const { return user_.paths; }

  const pb::Message& Prototype(const pb::Descriptor& type) const;
  TargetType Target(const ValueType& type) const {
    return {type, type.message_type() != nullptr ? &Prototype(*type.message_type()) : nullptr};
  }

 private:
  std::unique_ptr<pb::MessageFactory> factory_;
  mutable std::mutex insert_mutex_;
  mutable DescriptorCache<pb::Message> prototypes_;
  std::vector<Entry> entries_;
  Registrations user_;
};

// The format option of the type's field. It is empty if there is none.
const v1::Format& DeclaredFormat(const ValueType& type);

}  // namespace protobind::internal

#endif  // PROTOBIND_FORMAT_INTERNAL_REGISTRY_H_
