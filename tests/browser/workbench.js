//! What the workbench's tests share. Any console error, alert or request to another host fails a test.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before } from "node:test";
import { startBrowser, startService } from "./service.js";

export const MARKUP = "<img src=x onerror=alert(1)>";
export const MODEL = `features
  Shop
    mandatory
      Engine
        alternative
          Small {value 1}
          Large {value 5, description '<b>Loud</b>'}
    optional
      "${MARKUP}" {value 3}
      "=1+1" {value 2}
      constructor cardinality [1..3] {value 1}
constraints
  "${MARKUP}" => !Large
`;
export const PRICES = `feature;cost (€)\nSmall;10\nLarge;40,5\n${MARKUP};20\n=1+1;5\nconstructor;7\n`;

export let service;
let browser;
const others = [];
before(async () => ([browser, service] = await Promise.all([startBrowser(), startService()])));
after(() => Promise.all([browser.close(), service.stop(), ...others.map((other) => other.stop())]));

/** It outlives its test, since a page that is still open would report the lost connection. */
export async function startGuarded(key) {
  const guarded = await startService("--admin-keys", key);
  others.push(guarded);
  return guarded;
}

export async function open(context, { url = service.url, allowed = /^$/, ...options } = {}) {
  const page = await browser.newPage({ locale: "en-US", ...options });
  const faults = [];
  page.setDefaultTimeout(20_000);
  page.on(
    "console",
    (message) => message.type() === "error" && !allowed.test(message.text()) && faults.push(message.text()),
  );
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(`dialog: ${dialog.message()}`));
  page.on("request", (request) => request.url().includes(new URL(url).host) || faults.push(request.url()));
  context.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  return page;
}

export const file = (name, text) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) });
export const button = (scope, name) => scope.getByRole("button", { name, exact: true });
export const limit = (page, attribute) => page.getByLabel(`Limit on ${attribute}`, { exact: true });
export const shows = (page, selector, text) => page.locator(selector).filter({ hasText: text }).waitFor();
export const best = (page, text) => shows(page, "#result[aria-busy=false] .headline", new RegExp(`^${text}$`));

export function row(page, name) {
  const title = page.locator(".name").and(page.getByText(name, { exact: true }));
  return page.getByRole("treeitem").filter({ has: title });
}

/** Opens the upload dialog with this button, and chooses the files. */
export async function choose(page, opener, ...files) {
  await button(page, opener).click();
  await page.getByLabel("Files", { exact: true }).setInputFiles(files);
}

export const send = (page) => button(page.locator("#upload-dialog"), "Upload").click();

/** Waits until the new model is on show. */
export async function sendAndOpen(page) {
  const earlier = await page.locator("#models").inputValue();
  await send(page);
  await page.waitForFunction((id) => ![id, ""].includes(document.getElementById("models").value), earlier);
}

export async function upload(page, ...files) {
  await choose(page, "Upload…", ...files);
  await sendAndOpen(page);
}

export async function openShop(context, options) {
  const page = await open(context, options);
  await upload(page, file("shop.uvl", MODEL), file("prices.csv", PRICES));
  await best(page, "value 10");
  return page;
}

export async function openDesk(context, options) {
  const page = await open(context, options);
  await upload(page, "tests/fixtures/desk.xlsx");
  await best(page, "Price €238");
  return page;
}

export async function download(page, name) {
  const [saved] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  return readFileSync(await saved.path(), "utf8");
}
