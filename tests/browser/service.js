//! Starts the built service and a headless Chromium for the page's tests.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";

export async function startService(...flags) {
  const folder = mkdtempSync(join(tmpdir(), "featurefit-"));
  const env = { FEATUREFIT_LISTEN: "127.0.0.1:0", DATABASE_URL: `sqlite://${folder}/test.db` };
  const child = spawn(process.env.FEATUREFIT_BINARY ?? "target/release/featurefit", flags, { env });
  child.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  const url = await new Promise((resolve, reject) => {
    child.on("error", reject).on("exit", () => reject(new Error("the service did not start")));
    child.stderr.on("data", (text) => /http:\/\/\S+/.exec(text)?.forEach(resolve));
  });
  return { url, stop: () => child.kill("SIGKILL") };
}

export function startBrowser() {
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)),
  );
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? candidates.find(existsSync),
    args: ["--disable-quic"],
  });
}

/** Evaluating the source is not subject to the page's content security policy, as a script element would be. */
export async function expectAccessible(page) {
  await page.evaluate(axe.source);
  const options = { preload: false, rules: { "label-content-name-mismatch": { enabled: true } } };
  const { violations } = await page.evaluate((options) => window.axe.run(options), options);
  const findings = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
  assert.deepEqual(findings, []);
}
