//! Explores a model in the workbench: choices, limits, wishes, alternatives and the trade-off.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { expectAccessible } from "./service.js";
import {
  MARKUP,
  best,
  button,
  download,
  file,
  limit,
  open,
  openDesk,
  openShop,
  row,
  service,
  shows,
  startGuarded,
  upload,
} from "./workbench.js";

test("from upload to solve, reasons, conflict and undo", async (context) => {
  const page = await openShop(context);
  await limit(page, "cost").fill("35");
  await best(page, "value 6");
  await row(page, "Large").getByText("over budget").click();
  await shows(page, "#why", "must rise by 5.5");

  await row(page, MARKUP).getByRole("checkbox").click();
  await row(page, "Large").getByText("not possible").click();
  await shows(page, "#why", `"${MARKUP}" => !Large`);
  await row(page, "Small").getByText("required").waitFor();

  await limit(page, "cost").fill("");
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
  await page.getByRole("button", { name: "value 5 at cost €29" }).click();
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
  await upload(page, file("shop.xml", model), file("values.csv", values));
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
      if (!options?.body?.includes?.('"max":10}') || !String(path).endsWith("solve")) return send(path, options);
      const response = await send(path, { ...options, signal: null });
      await new Promise((resolve) => (window.release = resolve));
      return response;
    };
  });
  await limit(page, "cost").fill("10");
  await page.waitForFunction(() => window.release);
  await limit(page, "cost").fill("15");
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
  await upload(page, file("large.uvl", `features\n R\n  optional\n${lines.join("\n")}`));
  await row(page, "R").getByRole("checkbox").press("End");
  await row(page, "F19999").waitFor();
  const rows = await page.getByRole("treeitem").count();
  assert.ok(rows > 1 && rows < 60, `${rows} rows`);
});

test("overload is waited out, and a failure leaves no old product on show", async (context) => {
  const page = await openShop(context, { allowed: /503|422/ });
  await page.route("**/solve", (route) => route.fulfill({ status: 503, headers: { "Retry-After": "1" } }), {
    times: 1,
  });
  await limit(page, "cost").fill("35");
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
  const field = limit(page, "value");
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

test("a limit may have a decimal comma, and one that is no number is marked", async (context) => {
  const page = await openShop(context);
  await limit(page, "cost").fill("330,5");
  await page.waitForURL(/max\.cost=330\.5(&|$)/);
  await limit(page, "cost").fill("42,5");
  await best(page, "value 7");
  await shows(page, "#result", "of at most €42.50");
  await limit(page, "cost").fill("cheap");
  await best(page, "value 10");
  assert.equal(await limit(page, "cost").getAttribute("aria-invalid"), "true");
});

test("a model with no numbers shows a product", async (context) => {
  const page = await open(context);
  await upload(page, file("plain.uvl", "features\n Car\n  alternative\n   Petrol\n   Diesel\n"));
  await best(page, "A valid product");
  await row(page, "Diesel").getByRole("radio").click();
  await shows(page, ".row.best", "Diesel");
  assert.deepEqual(JSON.parse(await download(page, "JSON")).selected, ["Car", "Diesel"]);
  await expectAccessible(page);
});

test("the trade-off marks the limit, and follows it", async (context) => {
  const page = await openShop(context);
  await limit(page, "cost").fill("29");
  await button(page, "Draw").click();
  await shows(page, "#chart .mark", /^at most €29$/);
  const point = page.getByRole("button", { name: /at cost €29$/ });
  assert.equal(await page.locator("#chart .mark line").getAttribute("x1"), await point.getAttribute("cx"));
  await limit(page, "cost").fill("500");
  await shows(page, "#chart .mark", "at most €500 →");
  assert.equal(await page.locator("#chart .mark line").count(), 0);
  await limit(page, "cost").fill("");
  await page.locator("#chart .mark text").waitFor({ state: "detached" });
});

test("wishes are kept in their order, and the address shares them", async (context) => {
  const page = await openShop(context);
  await button(page, `Wish for ${MARKUP}`).click();
  await best(page, "value 9");
  await button(page, "Wish for Large").click();
  await shows(page, "#wishes li", /2\. Large\s*dropped/);
  await button(page, "Move Large up").click();
  await best(page, "value 10");
  await page.waitForURL(/wish=Large&wish=/);
  await page.reload();
  await shows(page, "#wishes li", /1\. Large\s*kept/);
  await button(page, "Remove the wish for Large").click();
  await best(page, "value 9");
  assert.equal(await page.locator("img").count(), 0);
});

test("an alternative says how it differs, and can be shown and saved", async (context) => {
  const page = await openShop(context);
  await page.getByLabel("Alternatives").check();
  await page
    .getByRole("radio", { name: `with Small, ${MARKUP}; without Large` })
    .first()
    .check();
  await best(page, "value 9");
  await shows(page, ".row.best", "Small");
  assert.equal(JSON.parse(await download(page, "JSON")).value, 9);
});

test("a catalogue has defaults, quantities and the author's messages", async (context) => {
  const page = await openDesk(context);
  await page.getByLabel("Stay near the defaults").check();
  await best(page, "Price €675");
  await page.getByLabel("Search features").fill("sleeve");
  await page.getByLabel("How many of Cable sleeve (m)").fill("2,5");
  await page.keyboard.press("Enter");
  await best(page, "Price €681");

  await page.getByLabel("Search features").fill("160");
  await row(page, "160 x 80").getByRole("radio").click();
  await page.getByLabel("Search features").fill("arm");
  await page.getByLabel("How many of Monitor arm").fill("3");
  await page.keyboard.press("Enter");
  await shows(page, ".conflict", "More than two monitor arms need the widest top.");
  await button(page, "Drop 160 x 80").click();
  await shows(page, "#result .line", /Two or more arms\s*Price -€30/);
});

for (const [screen, options] of Object.entries({
  desktop: {},
  "dark phone": { viewport: { width: 360, height: 700 }, colorScheme: "dark" },
})) {
  test(`axe finds nothing on a ${screen}`, async (context) => {
    await expectAccessible(await open(context, options));
    const page = await openShop(context, options);
    await limit(page, "cost").fill("35");
    await button(page, "Wish for Large").click();
    await page.getByLabel("Alternatives").check();
    await button(page, "Draw").click();
    await page.locator("#chart svg").waitFor();
    await page.locator("#result[aria-busy=false]").waitFor();
    await row(page, "Large").getByText("over budget").click();
    await page.locator("#why").waitFor();
    await expectAccessible(page);
    await row(page, "Large").getByRole("radio").click();
    await page.locator("#result[aria-busy=false] .conflict").waitFor();
    await expectAccessible(page);
    for (const opener of ["Upload…", "New prices…", "Export…", "Delete…"]) {
      await button(page, opener).click();
      await expectAccessible(page);
      await page.keyboard.press("Escape");
    }
  });
}

test("the page asks for a key when it needs one", async (context) => {
  const guarded = await startGuarded("open-sesame");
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
