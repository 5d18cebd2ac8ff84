//! Sends a request from the viewer at `/docs`. Any console error or request to another host fails a test.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { after, before, test } from "node:test";
import { startBrowser, startService } from "./service.js";

const KEY = "a-key-for-the-viewer";
const PREFIX = "/shop/fit";

let browser, service;
before(async () => ([browser, service] = await Promise.all([startBrowser(), startService("--admin-keys", KEY)])));
after(() => Promise.all([browser.close(), service.stop()]));

/** Serves the service under `PREFIX`, and nothing elsewhere. */
async function startProxy(context) {
  const proxy = createServer((incoming, outgoing) => {
    if (!incoming.url.startsWith(`${PREFIX}/`)) return outgoing.writeHead(404).end();
    const { method, headers } = incoming;
    const passed = request(service.url + incoming.url.slice(PREFIX.length), { method, headers }, (reply) =>
      reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers)),
    );
    incoming.pipe(passed);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  context.after(() => proxy.close().closeAllConnections());
  return `http://127.0.0.1:${proxy.address().port}${PREFIX}`;
}

async function uploadFromViewer(base) {
  const page = await browser.newPage();
  const faults = [];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (sent) => sent.url().startsWith(`${base}/`) || faults.push(sent.url()));
  const loaded = await page.goto(`${base}/docs`);
  assert.match(loaded.headers()["content-security-policy"], /default-src 'self'/);

  await page.getByRole("button", { name: "Authorize", exact: true }).click();
  await page.locator(".auth-container input").fill(KEY);
  await page.getByRole("button", { name: "Apply credentials" }).click();
  await page.getByRole("button", { name: "Close", exact: true }).last().click();

  await page.getByText("Upload a model", { exact: true }).click();
  await page.locator("textarea.body-param__text").fill('{"name": "From the viewer", "root": {"name": "Root"}}');
  await page.getByRole("button", { name: "Execute" }).click();
  const shown = page.locator(".live-responses-table tbody");
  assert.equal(await shown.locator(".response-col_status").innerText(), "201");
  assert.match(await shown.innerText(), /"name": "From the viewer"/);
  await page.close();
  assert.deepEqual(faults, []);
}

test("the viewer sends a request with a key", () => uploadFromViewer(service.url));

test("the viewer works behind a proxy that adds a prefix", async (context) => {
  await uploadFromViewer(await startProxy(context));
});
