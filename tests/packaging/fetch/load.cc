// Says whether the schema that its argument names can be loaded.

#include <iostream>

#include "protobind/schema/schema.h"

int main(int argc, char** argv) {
  const auto schema = protobind::Schema::Load({argv + 1, argv + argc});
  std::cout << (schema.ok() ? "loaded" : schema.status().message());
}
