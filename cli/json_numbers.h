// Keeps a JSON number from being read as the text of a locale: 1.234 is never a thousand and more.

#ifndef PROTOBIND_CLI_JSON_NUMBERS_H_
#define PROTOBIND_CLI_JSON_NUMBERS_H_

#include <memory>

#include "absl/status/statusor.h"
#include "cli/flags.h"
#include "google/protobuf/dynamic_message.h"
#include "protobind/format/conversion_service.h"
#include "protobind/input/internal/key_lookup.h"
#include "protobind/input/record_reader.h"
#include "protobind/text/internal/bounded_cache.h"

namespace protobind::cli {

class JsonNumbers {
 public:
  // The arguments must outlive it.
  JsonNumbers(const Subject& subject, const internal::KeyLookup& keys, const Flags& flags)
      : subject_(subject), keys_(keys), has_global_format_(!flags.schema.number_format.empty()) {}

  // Conversions for one call, which give the plain form to each path where the record has a number
  // and a format would apply. Null if there is no such path.
  absl::StatusOr<std::shared_ptr<const ConversionService>> ConversionsFor(const Record& record);

 private:
  bool HasFormat(const google::protobuf::FieldDescriptor& field) const;
  FormatterPtr PlainFormatterOf(const google::protobuf::FieldDescriptor& field);

  const Subject& subject_;
  const internal::KeyLookup& keys_;
  bool has_global_format_;
  google::protobuf::DynamicMessageFactory factory_;
  internal::BoundedCache<std::shared_ptr<const ConversionService>> services_;
};

}  // namespace protobind::cli

#endif  // PROTOBIND_CLI_JSON_NUMBERS_H_
