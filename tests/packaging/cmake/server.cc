#include "protobind/service/serve.h"

int main(int argc, char** argv) { return protobind::ServeMain(argc, argv, {}); }
