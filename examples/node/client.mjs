// A client of `protobind serve`.

import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

/** @typedef {{field: string, code: string, message: string}} Violation */
/** @typedef {{json: string, violations: Violation[]}} BindResponse */

const includeDirs = [fileURLToPath(new URL("../../proto", import.meta.url))];
const definition = loadSync("protobind/v1/service.proto", { includeDirs, defaults: true });
const Service = grpc.makeClientConstructor(
  /** @type {grpc.ServiceDefinition} */ (definition["protobind.v1.BindingService"]),
  "BindingService",
);

/**
 * @param {string} address HOST:PORT
 * @returns {(type: string, form: string, locale: string) => Promise<BindResponse>}
 */
export function connect(address) {
  const options = { "grpc.enable_http_proxy": 0 };
  const service = new Service(address, grpc.credentials.createInsecure(), options);
  return (type, form, locale) =>
    new Promise((resolve, reject) => {
      const request = { type, form, context: { locale }, violationsInResponse: true, wantJson: true };
      /** @type {grpc.requestCallback<BindResponse>} */
      const done = (error, response) => (response ? resolve(response) : reject(error));
      service.Bind(request, { deadline: Date.now() + 10_000 }, done);
    });
}
