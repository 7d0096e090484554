// The server of `protobind serve` as a library, so that a program can serve with its own
// extensions.

#ifndef PROTOBIND_SERVICE_SERVE_H_
#define PROTOBIND_SERVICE_SERVE_H_

#include "protobind/engine.h"

namespace protobind {

// Takes the flags of `protobind serve`, serves until SIGTERM or SIGINT, and gives the exit code.
// Call it once, from main, before any thread is started: it takes over the process's signals.
//
// Each load and reload builds an engine from a copy of `builder`. A flag that is given replaces
// that one limit or global format of it, or its messages.
int ServeMain(int argc, char** argv, const Engine::Builder& builder);

}  // namespace protobind

#endif  // PROTOBIND_SERVICE_SERVE_H_
