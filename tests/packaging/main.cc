#include <iostream>

#include "member.pb.h"
#include "protobind/engine.h"

int main() {
  club::Member member;
  std::cout << *protobind::Engine().Bind({{"age", "7"}}, member);
}
