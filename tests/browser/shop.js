//! A shop's site on an origin of its own, under a strict content security policy, and a service that has keys set.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { startBrowser, startService } from "./service.js";

const ADMIN_KEY = "an-admin-key-for-tests";
const example = (name) => readFileSync(`examples/bike/${name}`);

export async function startShop() {
  const pages = new Map();
  const site = createServer((request, response) => {
    const { pathname, search } = new URL(request.url, "http://site");
    if (pathname.endsWith(".svg")) {
      return response.setHeader("Content-Type", "image/svg+xml").end(example(pathname.slice(1)));
    }
    const sources = `script-src ${service.url}; connect-src ${service.url}; img-src 'self'`;
    response.setHeader("Content-Security-Policy", `default-src 'none'; ${sources}; require-trusted-types-for 'script'`);
    response
      .setHeader("Content-Type", "text/html; charset=utf-8")
      .end(pages.get(pathname) ?? `<title>${search}</title>`);
  });
  await once(site.listen(0, "127.0.0.1"), "listening");
  const origin = `http://127.0.0.1:${site.address().port}`;
  const [browser, service] = await Promise.all([
    startBrowser(),
    startService("--admin-keys", ADMIN_KEY, "--cors-origins", origin),
  ]);

  async function call(method, path, body) {
    const headers = { Authorization: `Bearer ${ADMIN_KEY}` };
    const sent = body instanceof FormData ? body : body && JSON.stringify(body);
    const response = await fetch(`${service.url}${path}`, { method, headers, body: sent });
    const text = await response.text();
    assert.ok(response.ok, text);
    return text && JSON.parse(text);
  }

  /** The bike example, under this name. */
  function uploadBikes(name, isPublic = true) {
    const form = new FormData();
    form.append("model", new Blob([example("catalogue.csv")]), "catalogue.csv");
    for (const table of ["offers.csv", "rules.csv"]) form.append("table", new Blob([example(table)]), table);
    return call("POST", `/models?name=${name}&public=${isPublic}`, form);
  }

  /** Any console error, dialog or request to a third host fails the test. `changes` are the events' details. */
  async function open(context, attributes, { lang = "en", allowed = /^$/, prepare, ...options } = {}) {
    const path = `/shop-${pages.size}`;
    const written = Object.entries(attributes).map(
      ([name, value]) => `${name}="${value.replaceAll("&", "&amp;").replaceAll('"', "&quot;")}"`,
    );
    pages.set(
      path,
      `<!doctype html><html lang="${lang}"><title>Shop</title><link rel="icon" href="city.svg">
      <meta name="viewport" content="width=device-width">
      <script type="module" src="${service.url}/configurator.js"></script>
      <main><h1>Shop</h1><form action="/order">
      <featurefit-configurator name="basket" ${written.join(" ")}><button>Order</button></featurefit-configurator>
      <button type="reset">Start again</button></form></main>`,
    );
    const page = await browser.newPage(options);
    const faults = [];
    page.setDefaultTimeout(20_000);
    page.on("console", (message) => {
      if (message.type() === "error" && !allowed.test(message.text())) faults.push(message.text());
    });
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => faults.push(`dialog: ${dialog.message()}`));
    page.on("request", (request) => {
      if (![origin, service.url].includes(new URL(request.url()).origin)) faults.push(request.url());
    });
    context.after(async () => {
      await page.close();
      assert.deepEqual(faults, []);
    });
    await page.addInitScript(() => {
      window.changes = [];
      document.addEventListener("change", (event) => window.changes.push(event.detail));
    });
    await prepare?.(page);
    await page.goto(origin + path);
    return page;
  }

  async function stop() {
    await browser.close();
    service.stop();
    site.close();
  }
  return { origin, call, uploadBikes, open, stop };
}
