// What an Engine::Builder gathers.

#ifndef PROTOBIND_INTERNAL_ENGINE_SETTINGS_H_
#define PROTOBIND_INTERNAL_ENGINE_SETTINGS_H_

#include <memory>
#include <vector>

#include "absl/status/status.h"
#include "protobind/engine.h"
#include "protobind/rules/internal/rule_site.h"

namespace protobind::internal {

struct EngineSettings {
  Limits limits;
  ConversionService conversions;
  v1::GlobalFormats formats;
  std::vector<Listener> listeners;
  RuleSettings rules;
  std::vector<Validator> validators;
  std::shared_ptr<const MessageSource> messages;
  CodeResolver code_resolver = SpringCodeResolver();
  // The first registration that was wrong.
  absl::Status status;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_INTERNAL_ENGINE_SETTINGS_H_
