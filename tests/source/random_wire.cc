#include "tests/source/random_wire.h"

#include <vector>

#include "google/protobuf/wire_format.h"

namespace protobind::test {
namespace {

namespace pb = ::google::protobuf;
using Field = pb::FieldDescriptor;

template <typename T>
T Pick(std::initializer_list<T> choices, std::mt19937& random) {
  return choices.begin()[random() % choices.size()];
}

std::string Varint(uint64_t value, std::mt19937& random) {
  std::string bytes;
  for (; value >= 0x80; value >>= 7) bytes += static_cast<char>(value | 0x80);
  if (bytes.size() < 3 && random() % 16 == 0) return bytes + static_cast<char>(value | 0x80) + '\0';
  return bytes + static_cast<char>(value);
}

std::string Delimited(const std::string& bytes, std::mt19937& random) {
  return Varint(bytes.size(), random) + bytes;
}

std::string Number(int wire_type, std::mt19937& random) {
  const auto bits =
      Pick<uint64_t>({0, 0, 1, 1, 2, 3, 300, 0x7FC00000, 0x80000000, 0xFFFFFFFF, 0x100000001,
                      0x3FF8000000000000, uint64_t{1} << 63, ~uint64_t{0}},
                     random);
  if (wire_type == 0) return Varint(bits, random);
  std::string bytes;
  for (int i = 0; i < (wire_type == 1 ? 8 : 4); ++i) bytes += static_cast<char>(bits >> 8 * i);
  return bytes;
}

// `field` is null for an unknown one.
std::string Record(int number, int wire_type, const Field* field, std::mt19937& random, int depth) {
  const auto tag = [&](int type) {
    return Varint(static_cast<uint64_t>(number) << 3 | type, random);
  };
  if (wire_type != 2 && wire_type != 3) return tag(wire_type) + Number(wire_type, random);
  std::string content;
  if (field != nullptr && field->message_type() != nullptr) {
    content = RandomWire(*field->message_type(), random, depth + (field->is_map() ? 0 : 1));
  } else if (wire_type == 3) {
    if (random() % 2 == 0) content = Record(1, Pick({0, 2, 3}, random), nullptr, random, depth);
  } else if (field != nullptr && field->is_packable()) {
    const int element_type = pb::internal::WireFormat::WireTypeForFieldType(field->type());
    for (size_t i = random() % 4; i > 0; --i) content += Number(element_type, random);
  } else if (field != nullptr && field->name() == "type_url") {
    content = Pick({"x/tests.source.Modern", "tests.source.Classic", "x/none"}, random);
  } else if (field != nullptr && field->full_name() == "google.protobuf.Any.value") {
    const auto* payload = field->file()->pool()->FindMessageTypeByName("tests.source.Modern");
    content = RandomWire(*payload, random, depth + 1);
  } else {
    content = random() % 200 == 0 ? "\xC3" : Pick({"", "a", "b", "ab", "é", "UTC"}, random);
  }
  return wire_type == 3 ? tag(3) + content + tag(4) : tag(2) + Delimited(content, random);
}

}  // namespace

std::string RandomWire(const pb::Descriptor& type, std::mt19937& random, int depth) {
  std::vector<const Field*> fields;
  type.file()->pool()->FindAllExtensions(&type, &fields);
  for (int i = 0; i < type.field_count(); ++i) fields.push_back(type.field(i));
  // Neighbours are drawn together, so that they repeat and displace each other.
  const size_t first = random() % fields.size();
  std::string bytes;
  for (size_t left = random() % (depth == 0 ? 12 : depth < 4 ? 5 : 1); left > 0; --left) {
    const Field* field =
        fields[(random() % 4 == 0 ? random() : first + random() % 4) % fields.size()];
    int wire_type = pb::internal::WireFormat::WireTypeForFieldType(field->type());
    if (field->is_packable() && random() % 2 == 0) wire_type = 2;
    if (random() % 12 != 0) {
      bytes += Record(field->number(), wire_type, field, random, depth);
    } else {
      const int number = Pick({field->number(), 99, 150, 536870911}, random);
      bytes += Record(number, Pick({0, 1, 2, 3, 5}, random), nullptr, random, depth);
    }
  }
  return bytes;
}

std::string Damage(std::string bytes, std::mt19937& random) {
  const size_t at = random() % (bytes.size() + 1);
  const auto byte =
      static_cast<char>(random() % 2 == 0 ? random() : Pick({0, 4, 0x80, 0xFF}, random));
  if (random() % 4 == 0) return bytes.substr(0, at);
  return bytes.replace(at, random() % 2, random() % 2, byte);
}

}  // namespace protobind::test
