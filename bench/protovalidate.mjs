// Times npm's @bufbuild/protovalidate on the order, and prints nanoseconds for one validation.
// Usage: node bench/protovalidate.mjs DESCRIPTOR_SET VALID_ORDER.binpb INVALID_ORDER.binpb

import assert from "node:assert";
import { readFileSync } from "node:fs";
import { createFileRegistry, fromBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { createValidator } from "@bufbuild/protovalidate";

const [set, valid, invalid] = process.argv.slice(2).map((path) => readFileSync(path));
const registry = createFileRegistry(fromBinary(FileDescriptorSetSchema, set));
const schema = registry.getMessage("bench.compat.Order");
assert(schema);
const validator = createValidator({ registry });
const order = fromBinary(schema, valid);
assert.equal(validator.validate(schema, order).kind, "valid");
assert.equal(validator.validate(schema, fromBinary(schema, invalid)).violations?.length, 5);

/** @returns {number} nanoseconds of CPU time for one validation, over half a second */
const time = () => {
  const start = performance.now();
  const before = process.cpuUsage();
  let count = 0;
  for (; performance.now() - start < 500; ++count) validator.validate(schema, order);
  const { user, system } = process.cpuUsage(before);
  return ((user + system) * 1e3) / count;
};
// The first rounds warm the compiler up.
console.log(Math.min(...Array.from({ length: 6 }, time)));
