//! Uploads, reprices, exports and deletes models in the workbench.

import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import {
  MARKUP,
  MODEL,
  best,
  button,
  choose,
  download,
  file,
  open,
  openDesk,
  openShop,
  row,
  send,
  sendAndOpen,
  service,
  shows,
  upload,
} from "./workbench.js";

const OPTIONS = "category,option,quantity,price\nDesk,Oak,,300\nDesk,Ash,,320\nLegs,Steel,4..6,20\n";

async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  await page.dispatchEvent("body", "drop", { dataTransfer });
  await page.locator("#upload-dialog").waitFor();
}

test("a refused upload says why", async (context) => {
  const page = await open(context, { allowed: /422/ });
  await choose(page, "Upload…", file("broken.uvl", "features\n R\nconstraints\n Missing"));
  await send(page);
  await shows(page, "#refusal", 'line 4, column 2: there is no feature "Missing"');
});

test("what is unsupported can be uploaded with a setting", async (context) => {
  const page = await open(context, { allowed: /422/ });
  const model = "features\n R\n  optional\n   A cardinality [1..*] {value 2}\nconstraints\n A.value * A.value > 1";
  await choose(page, "Upload…", file("star.uvl", model));
  await send(page);
  await page.getByLabel("Most instances").fill("4");
  await page.getByLabel("Leave out unsupported constraints").check();
  await sendAndOpen(page);
  await best(page, "value 8");
  await shows(page, "#warnings", "from the upload");
});

test("a model keeps its own name, and takes the file's only if it has none", async (context) => {
  const page = await open(context);
  const named = `namespace Garage\n${MODEL}`;
  const sxfm = '<feature_model name="Web shop"><feature_tree>\n:r Shop(_r)\n</feature_tree></feature_model>';
  for (const [name, text, title] of [
    ["v2.uvl", named, "Garage"],
    ["v2.uvl.gz", gzipSync(named), "Garage"],
    ["v2.json", JSON.stringify({ name: MARKUP, root: { name: "R" } }), MARKUP],
    ["v2.xml", sxfm, "Web shop"],
    ["v3.uvl", "features\n R\n  optional\n   namespace {value 1}\n", "v3"],
    ["desks.csv", OPTIONS, "desks"],
  ]) {
    await upload(page, file(name, text));
    assert.equal(await page.locator("#title").textContent(), title);
  }
  await choose(page, "Upload…", file("v2.uvl", named));
  await page.getByLabel("Name", { exact: true }).fill("Typed");
  await sendAndOpen(page);
  assert.equal(await page.locator("#title").textContent(), "Typed");
});

test("a table in JSON or plain text is read, and new prices keep the choices", async (context) => {
  const page = await open(context);
  await upload(page, file("more.json", '{"Small": {"value": 20}}'), file("shop.txt", MODEL));
  await best(page, "value 28");
  await row(page, "Large").getByRole("radio").click();
  await best(page, "value 10");
  await page.waitForURL(/include=Large/);
  await choose(page, "New prices…", file("more.txt", "feature\tvalue\nLarge\t6\n"));
  await sendAndOpen(page);
  await best(page, "value 11");
});

test("a catalogue's sheets upload, show values and adjustments, and take new prices", async (context) => {
  const page = await open(context, { allowed: /422/ });
  await upload(page, file("offers.csv", `name,when,price\n${MARKUP},Ash,-50\n`), file("desks.csv", OPTIONS));
  await best(page, "price 350");
  assert.deepEqual(await page.locator("#result .line span").allTextContents(), ["Steel", "× 4", MARKUP, "price -50"]);
  const csv = await download(page, "CSV");
  assert.ok(csv.includes(`"Legs/Steel","Steel",1,"",4,20\r\n"","${MARKUP}",1,-50,"",""`), csv);

  await choose(page, "New prices…", file("prices.csv", "feature,price\nLegs/Steel,25\nDesk/Elm,1\nDesk/Fir,2\n"));
  await send(page);
  await shows(page, "#refusal", /Elm[^]*Fir/);
  await page.getByLabel("Skip rows that match no feature").check();
  await sendAndOpen(page);
  await best(page, "price 370");
  assert.equal(await page.locator("#title").textContent(), "desks");
});

test("a catalogue may have its own headers", async (context) => {
  const page = await open(context);
  await choose(page, "Upload…", file("tische.csv", "Gruppe;Artikel;Preis\nPlatte;Eiche;299,5\nPlatte;Esche;320\n"));
  await page.getByText("More settings").click();
  await page.getByLabel("Your headers for the columns").fill("option:Artikel,category:Gruppe");
  await sendAndOpen(page);
  await best(page, "Preis 299.5");
});

test("a workbook uploads, and its options can be made unavailable and available again", async (context) => {
  const page = await openDesk(context);
  await button(page, "New prices…").click();
  await page.getByText("Name and availability").click();
  await page.getByLabel("Unavailable features").fill("0101\n");
  await sendAndOpen(page);
  await best(page, "Price €348");
  await row(page, "Fixed").getByText("unavailable").waitFor();

  await button(page, "New prices…").click();
  assert.equal(await page.getByLabel("Unavailable features").inputValue(), "0101");
  await page.getByLabel("Unavailable features").fill("");
  await sendAndOpen(page);
  await best(page, "Price €238");
});

test("a dropped file is sent only once the user has seen what it will be", async (context) => {
  const page = await openShop(context);
  await drop(page, "list.csv", "feature,value\nLarge,6\n");
  assert.ok(await page.getByLabel("New prices for shop").isChecked());
  await sendAndOpen(page);
  await best(page, "value 11");
  await drop(page, "desks.csv", OPTIONS);
  assert.ok(await page.getByLabel("A new model").isChecked());
  await sendAndOpen(page);
  await best(page, "price 380");
});

test("an export uploads again to the same product", async (context) => {
  const page = await openShop(context);
  for (const format of ["JSON", "UVL"]) {
    await button(page, "Export…").click();
    await upload(page, file(`copy.${format.toLowerCase()}`, await download(page, `As ${format}`)));
    await best(page, "value 10");
    assert.equal(await page.locator("#title").textContent(), "shop");
  }
});

test("a model is deleted only once that is confirmed", async (context) => {
  const page = await openShop(context);
  const id = await page.locator("#models").inputValue();
  const status = async () => (await fetch(`${service.url}/models/${id}`)).status;
  await button(page, "Delete…").click();
  await button(page, "Cancel").click();
  assert.equal(await status(), 200);
  await button(page, "Delete…").click();
  await button(page, "Delete").click();
  await page.locator("#welcome").waitFor();
  await page.locator(`#models [value="${id}"]`).waitFor({ state: "detached" });
  assert.equal(await status(), 404);
});
