// Serves a sign-up form on loopback, and has protobind check what is posted.
//
//   protobind serve --schema examples/node/signup.proto
//   node examples/node/signup.mjs 127.0.0.1:50051 8080

import { createServer } from "node:http";
import { connect } from "./client.mjs";

const [address = "127.0.0.1:50051", port = "8080"] = process.argv.slice(2);
const bind = connect(address);
const MAX_BODY_BYTES = 64 * 1024;
const LABELS = { name: "Name", email: "Email", born: "Date of birth", password: "Password" };
const STYLE = `body { font: 16px system-ui, sans-serif; margin: 1.5em }
  p { display: grid; grid-template-columns: 7em 15em auto; gap: 1em; align-items: baseline }
  input, button { font: inherit; padding: .3em .6em }
  [aria-invalid=true] { border: 2px solid #b3261e } span { color: #b3261e }`;

/** @param {string} text */
const escape = (text) => text.replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`);

/** @param {string} body */
const page = (body) =>
  `<!doctype html><meta charset="utf-8"><title>Sign up</title><style>${STYLE}</style>${body}`;

/**
 * @param {URLSearchParams} typed
 * @param {import("./client.mjs").Violation[]} violations
 */
function form(typed, violations) {
  const rows = Object.entries(LABELS).map(([name, label]) => {
    const messages = violations.filter((v) => v.field === name).map((v) => v.message);
    const secret = name === "password";
    const value = secret ? "" : (typed.get(name) ?? "");
    return `<p><label for="${name}">${label}</label>
      <input id="${name}" name="${name}" type="${secret ? "password" : "text"}"
        value="${escape(value)}" aria-invalid="${messages.length > 0}" aria-describedby="${name}-error">
      <span id="${name}-error">${escape(messages.join("; "))}</span>`;
  });
  const others = violations.filter((v) => !Object.hasOwn(LABELS, v.field)).map((v) => v.message);
  return page(`<h1>Sign up</h1><span>${escape(others.join("; "))}</span>
    <form method="post">${rows.join("")}</p><button>Sign up</button></form>`);
}

/**
 * @param {import("node:http").IncomingMessage} request
 * @returns {Promise<[number, string]>} the status and the page
 */
async function answer(request) {
  if (request.method !== "POST") return [200, form(new URLSearchParams(), [])];
  let body = "";
  for await (const chunk of request.setEncoding("utf8")) {
    body += chunk;
    if (body.length > MAX_BODY_BYTES) return [413, page("The form is too large.")];
  }
  // With "*", a language that the server does not know means English, and no error.
  const locale = `${request.headers["accept-language"] ?? ""},*`;
  const { json, violations } = await bind("signup.SignUp", body, locale);
  if (violations.length > 0) return [422, form(new URLSearchParams(body), violations)];
  return [200, page(`<h1>Welcome, ${escape(JSON.parse(json).name)}</h1>`)];
}

const server = createServer(async (request, response) => {
  const [status, html] = await answer(request).catch((error) => {
    console.error(`Bind failed with the code ${error.code}`);
    return /** @type {const} */ ([502, page("The form could not be checked.")]);
  });
  response.writeHead(status, { "content-type": "text/html; charset=utf-8" }).end(html);
});
server.listen(Number(port), "127.0.0.1", () => {
  const { port: chosen } = /** @type {import("node:net").AddressInfo} */ (server.address());
  console.log(`http://127.0.0.1:${chosen}/`);
});
