//! Takes a budget, and offers the best products for it.

import { make, own } from "../shared/dom.js";
import { Latest } from "../shared/latest.js";
import { hasQuantity } from "./catalogue.js";

/** @typedef {import("../shared/types.js").Product} Product */

/** An offer names this many of the options that set it apart. */
const MOST_NAMED = 6;

export class Budget {
  #latest = new Latest();
  #status = make("p", { className: "hint", role: "status" });
  #offers = make("div", { className: "offers" });
  /** @type {Map<HTMLButtonElement, Product>} */
  #buttons = new Map();

  /**
   * @param {import("./questions.js").Questions} questions
   * @param {(product: Product) => void} onChoice
   * @param {(error: unknown) => void} onFailure
   */
  constructor(questions, onChoice, onFailure) {
    const { say, numerals, units, price = "" } = questions.catalogue;
    this.catalogue = questions.catalogue;
    this.onChoice = onChoice;
    const field = make("input", { type: "text", inputMode: "decimal", autocomplete: "off" });
    const label = units.has(price) ? `${say("budget")} (${units.get(price)})` : say("budget");
    const button = make("button", { className: "primary", part: "button primary" }, say("findBest"));
    Object.assign(field, { ariaLabel: label, placeholder: label });
    const form = make("form", {}, field, button);
    form.onsubmit = (event) => {
      event.preventDefault();
      const budget = numerals.read(field.value);
      this.cancel();
      this.#offers.replaceChildren();
      field.ariaInvalid = String(Number.isNaN(budget));
      this.#status.textContent = Number.isNaN(budget) ? say("notANumber", { example: numerals.plain(1200) }) : "";
      if (Number.isNaN(budget)) return;
      this.#latest.run((signal) => questions.offers(budget, signal), this.#show, onFailure);
    };
    const heading = make("h2", { part: "heading" }, say("budgetTitle"));
    this.element = make("div", { className: "budget", part: "budget" }, heading, form, this.#status, this.#offers);
  }

  /** @param {{products: Product[], isWithin: boolean}} offers */
  #show = ({ products, isWithin }) => {
    const { catalogue } = this;
    const { say } = catalogue;
    if (products.length === 0) return void (this.#status.textContent = say("failed"));
    const isOffered = (/** @type {import("../shared/outline.js").Feature} */ feature) =>
      catalogue.isChoice(feature) || hasQuantity(feature);
    const itemsOf = (/** @type {Product} */ product) =>
      catalogue
        .named(product.selected)
        .filter(isOffered)
        .map((feature) => catalogue.item(feature, product));
    const lists = products.map((product) => new Set(itemsOf(product)));
    const isCommon = (/** @type {string} */ item) => lists.length > 1 && lists.every((list) => list.has(item));
    this.#buttons.clear();
    const cards = products.map((product, number) => {
      const title = number > 0 ? say("alternative", { number }) : say(isWithin ? "best" : "cheapest");
      const items = [...lists[number]].sort((one, other) => Number(isCommon(one)) - Number(isCommon(other)));
      return this.#card(title, product, items);
    });
    this.#offers.replaceChildren(...cards);
    this.#status.textContent = isWithin ? "" : say("tooLow");
    this.#offers.querySelector("button")?.focus();
  };

  /**
   * @param {string} title
   * @param {Product} product
   * @param {string[]} items
   */
  #card(title, product, items) {
    const { catalogue } = this;
    const { goal = "", say } = catalogue;
    const button = make("button", { type: "button", part: "button", ariaPressed: "false" }, say("choose"));
    button.append(make("span", { className: "unseen" }, ` ${title}`));
    button.onclick = () => this.onChoice(product);
    this.#buttons.set(button, product);
    const named = items.slice(0, MOST_NAMED).join(", ") + (items.length > MOST_NAMED ? ", …" : "");
    return make(
      "div",
      { className: "offer", part: "offer" },
      make("h3", {}, title),
      make("strong", {}, catalogue.money(catalogue.priceIn(product.totals))),
      make("span", {}, `${goal}: ${catalogue.amount(goal, own(product.totals, goal) ?? 0)}`),
      make("p", { className: "description" }, named),
      button,
    );
  }

  /** @param {Product} current */
  mark(current) {
    for (const [button, product] of this.#buttons) button.ariaPressed = String(product === current);
  }

  cancel() {
    this.#latest.cancel();
  }
}
