//! Drives the page in a real browser. Any console error, dialog or request to another host fails a test.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import { startBrowser, startService } from "./service.js";

const MARKUP = "<img src=x onerror=alert(1)>";
const MODEL = `features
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
const PRICES = `feature;cost (€)\nSmall;10\nLarge;40,5\n${MARKUP};20\n=1+1;5\nconstructor;7\n`;

let browser, service;
before(async () => ([browser, service] = await Promise.all([startBrowser(), startService()])));
after(() => Promise.all([browser.close(), service.stop()]));

async function open(context, { url = service.url, allowed = /^$/, ...options } = {}) {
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

const file = (name, text) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) });
const row = (page, name) => page.getByRole("treeitem", { name, exact: true });
const shows = (page, selector, text) => page.locator(selector).filter({ hasText: text }).waitFor();
const best = (page, text) => shows(page, "#result[aria-busy=false] .headline", new RegExp(`^${text}$`));

async function openShop(context, options) {
  const page = await open(context, options);
  await page.setInputFiles("#files", [file("shop.uvl", MODEL), file("prices.csv", PRICES)]);
  await best(page, "value 10");
  return page;
}

async function download(page, name) {
  const [saved] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name, exact: true }).click(),
  ]);
  return readFileSync(await saved.path(), "utf8");
}

test("from upload to solve, reasons, conflict and undo", async (context) => {
  const page = await openShop(context);
  await page.getByLabel("Limit on cost", { exact: true }).fill("35");
  await best(page, "value 6");
  await row(page, "Large").getByText("over budget").click();
  await shows(page, "#why", "must rise by 5.5");

  await row(page, MARKUP).getByRole("checkbox").click();
  await row(page, "Large").getByText("not possible").click();
  await shows(page, "#why", `"${MARKUP}" => !Large`);
  await row(page, "Small").getByText("required").waitFor();

  await page.getByLabel("Limit on cost", { exact: true }).fill("");
  await row(page, "Large").getByRole("radio").click();
  await page.getByRole("button", { name: `Drop ${MARKUP}` }).click();
  await best(page, "value 10");
  await page.getByRole("button", { name: "Undo" }).click();
  await shows(page, ".conflict", "No valid configuration");
  await row(page, MARKUP).waitFor();
  await row(page, "Large").getByText("<b>Loud</b>").waitFor();
  assert.equal(await page.locator("img, b").count(), 0);
});

test("a point of the trade-off shows its product, and the address shares it", async (context) => {
  const page = await openShop(context);
  await page.getByLabel("How many of constructor").fill("2");
  await page.keyboard.press("Enter");
  await best(page, "value 9");
  await page.getByRole("button", { name: "Draw" }).click();
  await page.getByRole("button", { name: "value 5 at cost 29 €" }).click();
  await best(page, "value 5");
  await page.waitForURL(/max\.cost=29&/);
  const shared = await open(context, { url: page.url() });
  await best(shared, "value 5");
  assert.deepEqual(await shared.locator(".row.best .name").allTextContents(), [
    "Shop",
    "Engine",
    "Small",
    "=1+1",
    "constructor",
  ]);
});

test("downloads keep names as text", async (context) => {
  const page = await openShop(context);
  assert.equal(JSON.parse(await download(page, "JSON")).totals.cost, 66.5);
  assert.match(await download(page, "CSV"), /\r\n"'=1\+1","'=1\+1",1,5,2\r\n"constructor","constructor",3,7,1\r\n$/);
  assert.match(
    await download(page, "FeatureIDE"),
    /<feature manual="unselected" name="&lt;img src=x onerror=alert\(1\)&gt;"\/>/,
  );
});

test("the FeatureIDE download of an SXFM model has FeatureIDE's names, not the ids", async (context) => {
  const tree = [
    ":r Web shop(_r)",
    "\t:m Größe (_r_1)",
    "\t\t:g [1,1]",
    "\t\t\t: 3D-view(_r_2)",
    "\t\t\t: Other(_r_3)",
    "\t:g [1,1]",
    "\t\t: Other(_r_4)",
    "\t\t: Card (debit)(_r_5)",
    "\t:m C(_r_6)",
    "\t:o C#(_r_7)",
  ];
  const model = `<feature_model><feature_tree>\n${tree.join("\n")}\n</feature_tree></feature_model>`;
  const page = await open(context);
  const values = "feature,value\n_r_2,2\n_r_3,1\n_r_4,4\n_r_5,1\n_r_7,-1\n";
  await page.setInputFiles("#files", [file("shop.xml", model), file("values.csv", values)]);
  await best(page, "value 6");
  const saved = await download(page, "FeatureIDE");
  const names = (state) => [...saved.matchAll(`manual="${state}" name="(.*?)"`)].map((match) => match[1]).sort();
  const selected = [
    ["Web_shop", "Gr__e", "a3D-view", "Web_shop_2", "Other_1", "C"],
    ["Web_shop_", "Gr__e_", "a3D-view_", "Web_shop__2", "Other__1"],
    ["Webshop", "Größe", "a3D_view", "Webshop_2"],
  ];
  assert.deepEqual(names("selected"), selected.flat().sort());
  // "C_" is in neither list, since it may mean C or C#.
  assert.deepEqual(names("unselected"), ["C__", "Card", "Card_", "Other", "Other_"]);
});

test("a late reply does not overwrite a newer one", async (context) => {
  const page = await openShop(context);
  // The reply is held inside the page, so that aborting the request cannot hide the fault.
  await page.evaluate(() => {
    const send = window.fetch;
    window.fetch = async (path, options) => {
      if (!options?.body?.includes?.('"max":10}') || !path.endsWith("solve")) return send(path, options);
      const response = await send(path, { ...options, signal: null });
      await new Promise((resolve) => (window.release = resolve));
      return response;
    };
  });
  await page.getByLabel("Limit on cost", { exact: true }).fill("10");
  await page.waitForFunction(() => window.release);
  await page.getByLabel("Limit on cost", { exact: true }).fill("15");
  await best(page, "value 3");
  await page.evaluate(() => (window.release(), new Promise((resolve) => setTimeout(resolve, 300))));
  assert.equal(await page.locator(".headline").textContent(), "value 3");
});

test("the example works by keyboard on a dark phone", async (context) => {
  const page = await open(context, { viewport: { width: 360, height: 700 }, colorScheme: "dark" });
  await page.getByRole("button", { name: "Open the example" }).press("Enter");
  await page.getByLabel("Search features").fill("principal");
  await row(page, "System").getByRole("checkbox").focus();
  for (const key of ["End", "Space"]) await page.keyboard.press(key);
  await page.waitForURL(/include=PCA/);
  await page.keyboard.press("Space");
  await page.waitForURL((url) => url.hash.includes("model=") && !url.hash.includes("include="));
  assert.ok((await page.getByLabel("Slide the limit on cost").boundingBox()).width > 250);
  await page.getByLabel("Slide the limit on cost").press("Home");
  await best(page, "accuracy 0.65");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
});

test("a large model has only the rows in view", async (context) => {
  const page = await open(context);
  const lines = Array.from({ length: 20_000 }, (_, at) => `   F${at} {value ${at % 7}}`);
  await page.setInputFiles("#files", file("large.uvl", `features\n R\n  optional\n${lines.join("\n")}`));
  await row(page, "R").getByRole("checkbox").press("End");
  await row(page, "F19999").waitFor();
  const rows = await page.getByRole("treeitem").count();
  assert.ok(rows > 1 && rows < 60, `${rows} rows`);
});

test("a refused upload says why", async (context) => {
  const page = await open(context, { allowed: /422/ });
  await page.setInputFiles("#files", file("broken.uvl", "features\n R\nconstraints\n Missing"));
  await shows(page, "#notice", 'line 4, column 2: there is no feature "Missing"');
});

test("what is unsupported can be uploaded with a setting", async (context) => {
  const page = await open(context, { allowed: /422/ });
  const model = "features\n R\n  optional\n   A cardinality [1..*] {value 2}\nconstraints\n A.value * A.value > 1";
  await page.setInputFiles("#files", file("star.uvl", model));
  await page.getByLabel("Most instances").fill("4");
  await page.getByRole("button", { name: "Upload again" }).click();
  await page.getByRole("button", { name: "Upload without such constraints" }).click();
  await best(page, "value 8");
});

test("a table in JSON or plain text is read, and keeps the choices", async (context) => {
  const page = await open(context);
  await page.setInputFiles("#files", [file("more.json", '{"Small": {"value": 20}}'), file("shop.txt", MODEL)]);
  await best(page, "value 28");
  await row(page, "Large").getByRole("radio").click();
  await best(page, "value 10");
  await page.waitForURL(/include=Large/);
  await page.setInputFiles("#files", file("more.txt", "feature\tvalue\nLarge\t6\n"));
  await best(page, "value 11");
});

test("a catalogue's sheets upload, show values and adjustments, and take new prices", async (context) => {
  const page = await open(context, { allowed: /422/ });
  const options = "category,option,quantity,price\nDesk,Oak,,300\nDesk,Ash,,320\nLegs,Steel,4..6,20\n";
  const offers = `name,when,price\n${MARKUP},Ash,-50\n`;
  await page.setInputFiles("#files", [file("offers.csv", offers), file("desks.csv", options)]);
  await best(page, "price 350");
  assert.deepEqual(await page.locator("#result .line span").allTextContents(), ["Steel", "4", MARKUP, "price -50"]);
  const csv = await download(page, "CSV");
  assert.ok(csv.includes(`"Legs/Steel","Steel",1,"",4,20\r\n"","${MARKUP}",1,-50,"",""`), csv);

  await page.setInputFiles("#files", file("prices.csv", "feature,price\nLegs/Steel,25\n"));
  await best(page, "price 370");
  await page.setInputFiles("#files", file("prices.csv", "feature,price\nLegs/Steel,25\nDesk/Elm,1\nDesk/Fir,2\n"));
  await shows(page, "#notice", /Elm[^]*Fir/);
});

test("overload is waited out, and a failure leaves no old product on show", async (context) => {
  const page = await openShop(context, { allowed: /503|422/ });
  await page.route("**/solve", (route) => route.fulfill({ status: 503, headers: { "Retry-After": "1" } }), {
    times: 1,
  });
  await page.getByLabel("Limit on cost", { exact: true }).fill("35");
  await best(page, "value 6");
  await page.waitForURL(/max\.cost=35/);
  await page.locator(".row.best").first().waitFor();
  await page.locator("#downloads:visible").waitFor();
  await page.goto(`${page.url()}&include=Smal`);
  await shows(page, "#result", /^There is no answer: there is no feature "Smal"/);
  assert.equal(await page.locator(".row.best, #downloads:visible").count(), 0);
});

test("each move of a slider is undone alone, in steps of the attribute's own", async (context) => {
  const page = await openShop(context);
  const field = page.getByLabel("Limit on value", { exact: true });
  for (const key of ["ArrowRight", "ArrowRight"]) await page.getByLabel("Slide the limit on value").press(key);
  assert.equal(await field.inputValue(), "3");
  await page.getByRole("button", { name: "Undo" }).click();
  assert.equal(await field.inputValue(), "2");
});

test("a closed branch says what is taken in it", async (context) => {
  const page = await openShop(context);
  await page.getByLabel("Open or close Engine").click();
  await row(page, "Engine").getByText("best: Large").waitFor();
  await page.getByLabel("Search features").fill("loud large");
  await row(page, "Large").getByRole("radio").click();
  await page.getByLabel("Search features").fill("");
  await row(page, "Engine").getByText("chosen: Large").waitFor();
});

test("the page asks for a key when it needs one", async (context) => {
  const guarded = await startService("--admin-keys", "open-sesame");
  context.after(guarded.stop);
  const page = await open(context, { url: guarded.url, allowed: /401/ });
  await page.getByLabel("Key", { exact: true }).fill("open-sesame");
  await page.getByRole("button", { name: "Use key" }).click();
  await page.getByRole("button", { name: "Open the example" }).click();
  await shows(page, ".headline", "accuracy");
});

test("the integration example prints what its guide shows", () => {
  const output = execFileSync(process.execPath, ["examples/click-loop.mjs", service.url], { encoding: "utf8" });
  assert.ok(output.length > 100 && readFileSync("docs/integrating.md", "utf8").includes(output), output);
});
