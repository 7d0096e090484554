// Fills in the sign-up example in headless Chromium.
// Usage, from the workspace root: node tests/browser/signup.mjs PROTOBIND [SCREENSHOT.png]

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

const [protobind, screenshot] = process.argv.slice(2);

async function firstLineOf(command, ...args) {
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "inherit"] });
  process.on("exit", () => child.kill("SIGKILL"));
  const [line] = await once(createInterface(child.stdout), "line");
  return line;
}

const listening = await firstLineOf(
  protobind, "serve", "--schema", "examples/node/signup.proto", "--listen", "127.0.0.1:0");
const url = await firstLineOf("node", "examples/node/signup.mjs", listening.split(" ")[2], "0");
const browser = await chromium.launch({
  executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-quic", "--disable-sync", "--no-proxy-server"],
});
const page = await browser.newPage({ locale: "de-DE", viewport: { width: 920, height: 350 } });

async function submit(values) {
  for (const [name, value] of Object.entries(values)) await page.fill(`#${name}`, value);
  await Promise.all([page.waitForEvent("load"), page.click("button")]);
}

await page.goto(url);
await submit({ name: 'Zoë "<b>', email: "zoe.example.com", born: "30.02.1990", password: "short" });
assert.equal(await page.inputValue("#name"), 'Zoë "<b>');
assert.equal(await page.inputValue("#password"), "");
assert.equal(await page.textContent("#email-error"), "muss eine gültige E-Mail-Adresse sein");
assert.match(await page.textContent("#born-error"), /„30\.02\.1990“ ist kein gültiges Datum/);
if (screenshot) await page.screenshot({ path: screenshot });

await submit({ email: "zoe@example.com", born: "9.3.1990", password: "a long passphrase" });
assert.equal(await page.textContent("h1"), 'Welcome, Zoë "<b>');
await browser.close();
console.log("1 passed, 0 failed");
process.exit(0);
