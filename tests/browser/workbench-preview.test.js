//! The workbench's preview of the element, its lines to copy, and making a model public.

import assert from "node:assert/strict";
import { test } from "node:test";
import { expectAccessible } from "./service.js";
import {
  best,
  button,
  choose,
  file,
  open,
  openDesk,
  sendAndOpen,
  service,
  shows,
  startGuarded,
  upload,
} from "./workbench.js";

const KEY = "open-sesame";
const OPTIONS = "category,option,default,price\nDesk,Oak,,300\nDesk,Ash,x,320\n";

const total = (page, text) => shows(page, "#preview [part=total-price]", text);

test("the preview is live, and its lines can be copied", async (context) => {
  const page = await openDesk(context, { permissions: ["clipboard-read", "clipboard-write"] });
  await button(page, "In a shop").click();
  await total(page, "€675");
  await page.locator("#preview").getByText("Bamboo", { exact: true }).click();
  await total(page, "€775");
  await expectAccessible(page);

  await page.getByLabel("A budget buys the most").selectOption("Weight");
  await button(page, "Copy").click();
  await shows(page, "#copied", "Copied");
  assert.deepEqual((await page.evaluate(() => navigator.clipboard.readText())).split("\n"), [
    `<script type="module" src="${service.url}/configurator.js"></script>`,
    '<featurefit-configurator model="desk" price="Price" goal="Weight"></featurefit-configurator>',
  ]);
});

test("a name stays text in the lines", async (context) => {
  const page = await open(context);
  const name = '"><script>alert(1)</script> &amp;';
  await upload(page, file("odd.json", JSON.stringify({ name, root: { name: "R", attributes: { price: 5 } } })));
  await button(page, "In a shop").click();
  const read = await page.locator("#lines").evaluate(({ textContent }) => {
    const pasted = new DOMParser().parseFromString(textContent, "text/html");
    return [pasted.scripts.length, pasted.querySelector("featurefit-configurator").getAttribute("model")];
  });
  assert.deepEqual(read, [1, name]);
});

test("a model is public only by choice, and a private one has a preview too", async (context) => {
  const guarded = await startGuarded(KEY);
  const page = await open(context, { url: guarded.url, allowed: /401/ });
  const statusWithoutKey = async () => {
    const id = await page.locator("#models").inputValue();
    return (await fetch(`${guarded.url}/models/${id}`)).status;
  };
  await page.getByLabel("Key", { exact: true }).fill(KEY);
  await button(page, "Use key").click();
  await upload(page, file("desks.csv", OPTIONS));
  await best(page, "price 300");
  await button(page, "In a shop").click();
  await total(page, "320");
  assert.equal(await statusWithoutKey(), 401);

  await button(page, "Make a public copy…").click();
  await sendAndOpen(page);
  await page.locator("#public-mark").waitFor();
  assert.equal(await statusWithoutKey(), 200);

  await choose(page, "New prices…", file("prices.csv", "feature,price\nDesk/Ash,330\n"));
  await page.getByText("A shop keeps its old prices").waitFor();
  await sendAndOpen(page);
  await total(page, "330");
  assert.equal(await statusWithoutKey(), 401);

  await choose(page, "Upload…", file("tables.csv", OPTIONS));
  await page.getByLabel("Public, for a shop's page").check();
  await sendAndOpen(page);
  assert.equal(await statusWithoutKey(), 200);
});
