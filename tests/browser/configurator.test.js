//! Drives the configurator element as a customer would, in a shop's page, with no key.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { expectAccessible } from "./service.js";
import { startShop } from "./shop.js";

const MARKUP = "<img src=x onerror=alert(1)>";
const BIKES = { model: "Bikes", price: "price", goal: "range" };

let shop;
before(async () => {
  shop = await startShop();
  await shop.uploadBikes("Bikes");
});
after(() => shop.stop());

const exactly = (text) => new RegExp(`^${text.replace(/[$+.]/g, "\\$&").replaceAll(" ", "\\s")}$`);
const total = (page, text) => page.locator("[part=total-price]", { hasText: exactly(text) }).waitFor();
const card = (page, title) => page.locator(".option", { has: page.locator(".title", { hasText: exactly(title) }) });
const input = (page, title) => card(page, title).locator("label input");
const costs = (page, title, text) =>
  card(page, title)
    .locator(".price", { hasText: exactly(text) })
    .waitFor();
const button = (page, name) => page.getByRole("button", { name, exact: true });
const texts = async (locator) => (await locator.allTextContents()).map((text) => text.replaceAll("\u00a0", " "));
const changes = (page) => page.evaluate(() => window.changes);

async function openBikes(context, options) {
  const page = await shop.open(context, BIKES, options);
  await total(page, "€2,189");
  return page;
}

const upload = (name, features, rest) =>
  shop.call("POST", "/models", { name, public: true, root: { name: "root", groups: features }, ...rest });

test("it opens on the defaults, and each option shows what it would add", async (context) => {
  const page = await openBikes(context);
  assert.deepEqual(await texts(page.locator(".option:has(:checked) .title")), [
    ...["City", "Light 40 Nm", "400 Wh", "Derailleur", "None", "Lights"],
  ]);
  await costs(page, "Trekking", "+€200");
  await costs(page, "Hub and belt", "+€210");
  await costs(page, "Cargo", "+€1,970");
  assert.deepEqual(await texts(card(page, "Cargo").locator(".note")), ["Changes other choices"]);
  assert.equal(await card(page, "City").locator("img").getAttribute("src"), `${shop.origin}/city.svg`);
  await expectAccessible(page);

  await input(page, "Hub and belt").click();
  await total(page, "€2,399");
  await costs(page, "Derailleur", "-€210");
  assert.deepEqual(await texts(page.locator("[part=adjustment]")), ["Commuter bundle -€50"]);
  const [first, second] = await changes(page);
  assert.deepEqual([first.totals.Price, second.totals.Price], [2189, 2399]);
  assert.ok(second.basket.selected.includes("G2"));
});

test("a click that forces other changes is cancelled or accepted, by keyboard", async (context) => {
  const page = await openBikes(context);
  await input(page, "City").focus();
  await page.keyboard.press("ArrowUp");
  const dialog = page.getByRole("dialog", { name: "That changes other choices" });
  await dialog.waitFor();
  assert.deepEqual(await texts(dialog.locator(".click, li, .total")), [
    "Cargo",
    "Motor: Light 40 Nm becomes Strong 85 Nm",
    "New total +€1,970 €4,159",
  ]);
  await expectAccessible(page);
  await page.keyboard.press("Escape");
  await page.locator(".option:has(:checked)", { hasText: "City" }).waitFor();
  assert.equal((await changes(page)).length, 1);

  await page.keyboard.press("Space");
  await dialog.waitFor();
  await page.keyboard.press("Enter");
  await total(page, "€4,159");
  assert.ok(await input(page, "Strong 85 Nm").isChecked());
});

test("a quantity steps, is typed, gives the author's reason, and shrinks rather than goes", async (context) => {
  const page = await openBikes(context);
  await input(page, "Spare battery").click();
  await total(page, "€2,538");
  await button(page, "More: Spare battery").click();
  await page.getByRole("dialog").getByText("More than one spare battery needs the rear rack.").waitFor();
  await button(page, "Accept").click();
  await total(page, "€2,946");
  const field = page.getByRole("spinbutton", { name: "Quantity of Spare battery" });
  await field.fill("70");
  await field.press("Enter");
  await total(page, "€3,295");
  assert.equal(await field.inputValue(), "3");
  await costs(page, "None", "-€757");
  await expectAccessible(page);

  await input(page, "None").click();
  await page.getByRole("dialog").getByText("Spare battery: 3 becomes 1").waitFor();
  assert.deepEqual(await texts(page.locator(".click")), ["Without Carrier"]);
  await button(page, "Accept").click();
  await total(page, "€2,538");
});

test("a budget gives the best product and two alternatives, or the cheapest", async (context) => {
  const page = await openBikes(context);
  const field = page.getByRole("textbox", { name: "Your budget" });
  await field.fill("3,000");
  await field.press("Enter");
  await button(page, "Choose Best for your budget").click();
  await total(page, "€2,869");
  assert.deepEqual(await texts(page.locator(".offer > span")), ["Range: 148 km", "Range: 140 km", "Range: 139 km"]);
  await expectAccessible(page);

  await field.fill("100");
  await field.press("Enter");
  await button(page, "Choose Least expensive").click();
  await total(page, "€2,120");
  await field.fill("a lot");
  await field.press("Enter");
  await page.getByText("Enter a number, such as 1200.").waitFor();
});

test("a form sends a basket that the shop's server can validate, and resets", async (context) => {
  const page = await openBikes(context);
  await input(page, "Trekking").click();
  await total(page, "€2,389");
  await button(page, "Start again").click();
  await total(page, "€2,189");
  await input(page, "Spare battery").click();
  await total(page, "€2,538");
  await button(page, "Order").click();
  await page.waitForURL(/order/);
  const basket = JSON.parse(new URL(page.url()).searchParams.get("basket"));
  const { models } = await shop.call("GET", "/models?name=Bikes");
  const verdict = await shop.call("POST", `/models/${models[0].id}/validate`, basket);
  assert.deepEqual([verdict.valid, verdict.totals.Price, basket.values], [true, 2538, { E3: 1 }]);
});

test("a saved basket opens under new prices and says what has changed", async (context) => {
  const { id } = await shop.uploadBikes("Repriced");
  const before = await shop.open(context, { model: "Repriced" });
  await input(before, "625 Wh").click();
  await total(before, "€2,389");
  const saved = (await changes(before)).at(-1);
  saved.basket.selected.push("Bell");
  await shop.call("POST", "/models", {
    base: id,
    public: true,
    attributes: { F1: { Price: 1250 } },
    unavailable: ["B2"],
  });

  const page = await shop.open(context, { model: "Repriced", basket: JSON.stringify(saved) });
  await total(page, "€2,249");
  assert.deepEqual(await texts(page.locator("[part=notice] li")), [
    "Bell is no longer offered",
    "Battery: 625 Wh becomes 400 Wh",
    "The total was €2,389, and is now €2,249",
  ]);
  await costs(page, "625 Wh", "Not available");
  assert.ok(await input(page, "625 Wh").isDisabled());
  await expectAccessible(page);
});

test("a basket that a page sets before the element is defined opens", async (context) => {
  const setEarly = () => {
    const set = () =>
      (document.querySelector("featurefit-configurator").basket = '{"selected": ["F2", "M1", "B1", "G1"]}');
    document.addEventListener("readystatechange", set, { once: true });
  };
  const page = await shop.open(context, BIKES, { prepare: (page) => page.addInitScript(setEarly) });
  await total(page, "€2,320");
  assert.equal((await changes(page)).length, 1);
});

test("an open page moves to the new prices once the old ones are deleted", async (context) => {
  const { id } = await shop.uploadBikes("Replaced");
  const page = await shop.open(context, { model: "Replaced" }, { allowed: /401/ });
  await costs(page, "Trekking", "+€200");
  await shop.call("POST", "/models", { base: id, public: true, attributes: { F1: { Price: 1250 } } });
  await shop.call("DELETE", `/models/${id}`);
  await input(page, "Trekking").click();
  await page.getByText("The total was €2,189, and is now €2,249").waitFor();
});

test("a late reply does not overwrite a newer one, and no click is lost", async (context) => {
  const page = await openBikes(context);
  const held = [];
  await page.route("**/solve", (route) => (held.length === 0 ? held.push(route) : route.continue()));
  await Promise.all([page.waitForRequest("**/solve"), input(page, "Trekking").click()]);
  assert.equal(
    await page
      .locator("form")
      .first()
      .evaluate((form) => form.checkValidity()),
    false,
  );
  await input(page, "625 Wh").click();
  await total(page, "€2,589");
  await held[0].continue();
  await costs(page, "City", "-€200");
  assert.deepEqual(
    (await changes(page)).map(({ totals }) => totals.Price),
    [2189, 2589],
  );
});

test("a 503 keeps the basket and is retried", async (context) => {
  const page = await openBikes(context, { allowed: /503/ });
  const headers = { "Access-Control-Allow-Origin": shop.origin };
  await page.route("**/solve", (route) => route.fulfill({ status: 503, headers }));
  await input(page, "Trekking").click();
  await page.getByRole("alert").getByText("The service is busy").waitFor();
  await total(page, "€2,189");
  await page.unroute("**/solve");
  await total(page, "€2,389");
  assert.deepEqual(await texts(page.getByRole("alert")), [""]);
});

test("prices follow the page's language, its words are replaced, and it fits a phone", async (context) => {
  const words = JSON.stringify({ total: "Summe", budget: "Ihr Budget" });
  const page = await shop.open(context, { ...BIKES, words }, { lang: "de", viewport: { width: 320, height: 640 } });
  await total(page, "2.189 €");
  await costs(page, "Pannier", "+123,50 €");
  await page.locator("[part=bar]", { hasText: "Summe" }).waitFor();
  await page.getByRole("textbox", { name: "Ihr Budget" }).fill("2.728,5");
  await page.keyboard.press("Enter");
  await page.locator(".offer").first().waitFor();
  assert.deepEqual((await texts(page.locator(".offer strong")))[0], "2.669 €");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
  const [picture, title] = await Promise.all(
    ["img", ".title"].map((part) => card(page, "City").locator(part).boundingBox()),
  );
  assert.ok(picture.x >= title.x + title.width, "a picture stands beside its text");
  await expectAccessible(page);
});

test("a model's text stays text, and a picture's address cannot run a script", async (context) => {
  const features = [
    { name: MARKUP, description: MARKUP, attributes: { price: 1, image: "javascript:alert(1)" } },
    { name: "constructor", cardinality: { min: 1, max: 3 }, attributes: { price: 2, image: "data:text/html,x" } },
    { name: "__proto__", range: { min: 0.5, max: 2, step: 0.1 }, per_unit: { price: 3 } },
  ];
  const adjustments = [{ name: MARKUP, when: "constructor", attributes: { price: -1 } }];
  await upload(MARKUP, [{ kind: "optional", features }], { adjustments, units: { price: MARKUP } });
  const page = await shop.open(context, { model: MARKUP });
  for (const box of [0, 1, 2]) await page.getByRole("checkbox").nth(box).click();
  await button(page, "More: constructor").click();
  await button(page, "More: __proto__").click();
  await page.locator("[part=total-price]", { hasText: `5.8 ${MARKUP}` }).waitFor();
  assert.equal(await page.locator("img").count(), 0);
});

test("a card has no button that does nothing, no broken picture, and no price without its quantity", async (context) => {
  const sockets = { name: "Sockets", range: { min: 2, max: 8 }, per_unit: { price: 45 } };
  const deck = { name: "Deck", range: { min: 2.5, max: 9.5 }, per_unit: { price: 10 } };
  const pictured = (name, image) => ({ name, attributes: { image } });
  await upload("Rooms", [
    { kind: "optional", features: [deck, pictured("Rack", "city.svg"), pictured("Lamp", "no-picture")] },
    { kind: "alternative", features: [sockets] },
  ]);
  const page = await shop.open(context, { model: "Rooms", currency: "GBP" });
  await costs(page, "Deck", "+£25 for 2.5");
  await costs(page, "Sockets", "£45 each");
  assert.equal(await page.getByRole("radio").count(), 0);
  await card(page, "Lamp").locator("img").waitFor({ state: "detached" });
  const top = async (title) => (await card(page, title).locator(".title").boundingBox()).y;
  assert.deepEqual([await top("Deck"), await top("Lamp")], [await top("Rack"), await top("Rack")]);
});

test("a click that nothing allows is refused with the author's message", async (context) => {
  const features = [{ name: "Brakes" }, { name: "Bell" }];
  await upload("Safe", [{ kind: "optional", features }], {
    rules: [{ rule: "Brakes", message: "Brakes are a must." }],
  });
  const page = await shop.open(context, { model: "Safe" });
  await input(page, "Brakes").click();
  await page.getByRole("alert").getByText("Brakes are a must.").waitFor();
  assert.ok(await input(page, "Brakes").isChecked());
  await expectAccessible(page);
});

test("a category of 200 options is priced, searched, and updated in place", async (context) => {
  const features = Array.from({ length: 200 }, (_, at) => ({ name: `Fabric ${at}`, attributes: { price: at } }));
  await upload("Fabrics", [{ kind: "alternative", features }]);
  const page = await shop.open(context, { model: "Fabrics", currency: "GBP" });
  await costs(page, "Fabric 199", "+£199");
  const node = await card(page, "Fabric 7").elementHandle();
  await page.getByRole("searchbox").fill("ric 15");
  assert.equal(await page.locator(".option:visible").count(), 12);
  await input(page, "Fabric 150").click();
  await costs(page, "Fabric 159", "+£9");
  assert.ok(await node.evaluate((element) => element.isConnected));
  await expectAccessible(page);
});

test("a private model does not open, and the form cannot be sent", async (context) => {
  const { id } = await shop.uploadBikes("Costs", false);
  for (const model of ["Costs", id]) {
    const page = await shop.open(context, { model }, { allowed: /401|featurefit-configurator/ });
    await button(page, "Try again").waitFor();
    assert.equal(await page.locator("form").evaluate((form) => form.checkValidity()), false);
  }
});
