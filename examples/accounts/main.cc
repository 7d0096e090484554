#include <iostream>

#include "examples/accounts/service.h"

int main() {
  accounts::Directory directory;
  const absl::StatusOr<protobind::Engine> engine = accounts::MakeEngine(directory);
  if (!engine.ok()) {
    std::cerr << engine.status() << '\n';
    return 1;
  }
  accounts::RunningService service(*engine, directory);
  std::cout << "listening on " << service.address() << std::endl;
  service.Wait();
}
