// An application's own conversions, one of each kind.

#ifndef PROTOBIND_EXAMPLES_CONVERSIONS_EXTENSIONS_H_
#define PROTOBIND_EXAMPLES_CONVERSIONS_EXTENSIONS_H_

#include <functional>
#include <string>

#include "absl/status/statusor.h"
#include "protobind/format/conversion_service.h"
#include "shop.pb.h"

namespace examples::conversions {

using Builder = protobind::ConversionService::Builder;
// NOT_FOUND if there is no such customer.
using CustomerLookup = std::function<absl::StatusOr<Customer>(const std::string& id)>;

// "3;4" for a Point.
void AddPoints(Builder& builder);
// "extra-large" for any enum's value.
void AddDashedEnums(Builder& builder);
// The id of a Customer, for the fields marked (by_id).
void AddCustomersById(Builder& builder, CustomerLookup lookup);
// "12 kg" for the fields that have a (unit).
void AddUnits(Builder& builder);
// The named format "upper_case".
void AddUpperCase(Builder& builder);

absl::StatusOr<protobind::ConversionService> ShopConversions(const CustomerLookup& lookup);

}  // namespace examples::conversions

#endif  // PROTOBIND_EXAMPLES_CONVERSIONS_EXTENSIONS_H_
