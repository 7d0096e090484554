#include "service/schema_flags.h"

#include <utility>

#include "protobind/text/internal/status_macros.h"

namespace protobind::internal {

absl::StatusOr<LoadedSchema> LoadSchema(const SchemaFlags& flags, Engine::Builder builder) {
  PROTOBIND_ASSIGN_OR_RETURN(Schema schema, Schema::Load(flags.schemas, flags.import_paths));
  builder.SetLimits(flags.limits);
  if (!flags.messages.empty()) {
    PROTOBIND_ASSIGN_OR_RETURN(auto bundles, LoadBundles(flags.messages, flags.messages_locale));
    builder.SetMessageSource(std::move(bundles));
  }
  v1::GlobalFormats formats;
  if (!flags.number_format.empty()) formats.mutable_number()->set_pattern(flags.number_format);
  if (!flags.date_format.empty()) formats.mutable_date()->set_pattern(flags.date_format);
  if (!flags.time_format.empty()) formats.mutable_time()->set_pattern(flags.time_format);
  if (!flags.date_time_format.empty()) {
    formats.mutable_date_time()->set_pattern(flags.date_time_format);
  }
  builder.SetFormats(formats);
  PROTOBIND_ASSIGN_OR_RETURN(Engine engine, builder.Build());
  return LoadedSchema{std::move(schema), std::move(engine)};
}

}  // namespace protobind::internal
