//! The product as a list of line items, with its adjustments and its total.

import { make, own, setText } from "../shared/dom.js";
import { hasQuantity } from "./catalogue.js";

/** @typedef {import("../shared/types.js").Product} Product */

/**
 * @param {string} part
 * @param {(Node | string)[]} name
 * @param {string} amount
 */
const line = (part, name, amount) =>
  make("li", { className: part, part }, make("span", {}, ...name), " ", make("span", { className: "amount" }, amount));

export class Summary {
  #lines = make("ul", { className: "lines" });
  #facts = make("ul", { className: "facts" });
  #total = make("strong", { part: "total-price" });
  #barTotal = make("strong");

  /** @param {import("./catalogue.js").Catalogue} catalogue */
  constructor(catalogue) {
    const { say, price } = catalogue;
    this.catalogue = catalogue;
    const heading = make("h2", { part: "heading", tabIndex: -1 }, say("summary"));
    const total = make("p", { className: "total", part: "total", role: "status" }, `${say("total")} `, this.#total);
    const items = make(
      "div",
      { className: "items", tabIndex: 0, role: "group", ariaLabel: say("summary") },
      this.#lines,
    );
    this.element = make("div", { className: "summary", part: "summary" }, heading, items);
    this.element.append(price ? total : "", this.#facts, make("slot"));

    const review = make("button", { type: "button", part: "button" }, say("review"));
    review.onclick = () => {
      heading.focus({ preventScroll: true });
      this.element.scrollIntoView({ block: "nearest" });
    };
    /** On a narrow screen the summary is far below, so this keeps the total in sight. */
    this.bar = make("div", { className: "bar", part: "bar", hidden: !price });
    this.bar.append(make("span", {}, `${say("total")} `, this.#barTotal), review);
  }

  /** @param {Product} product */
  show(product) {
    const { catalogue } = this;
    const lines = document.createDocumentFragment();
    let category = null;
    for (const feature of product.selected.flatMap((name) => catalogue.byName.get(name) ?? [])) {
      const price = catalogue.priceOf(feature, product);
      const isChosen = catalogue.isVisible(feature) && (catalogue.isChoice(feature) || hasQuantity(feature));
      // What has a price is listed even if it is hidden, so that the lines add up.
      if (!price && !isChosen) continue;
      const { parent } = feature;
      const isNew = parent?.parent && parent !== category;
      const above = isNew ? [make("span", { className: "above" }, parent.title), " "] : [];
      category = parent;
      const amount = price ? catalogue.money(price) : catalogue.say("included");
      lines.append(line("line", [...above, catalogue.item(feature, product)], catalogue.price ? amount : ""));
    }
    for (const { name, totals } of product.adjustments) {
      const price = catalogue.priceIn(totals);
      if (price) lines.append(line("adjustment", [name], catalogue.money(price, true)));
    }
    this.#lines.replaceChildren(lines);
    const fact = (/** @type {string} */ name) =>
      line("fact", [name], catalogue.amount(name, own(product.totals, name) ?? 0));
    this.#facts.replaceChildren(...catalogue.shown.map(fact));
    for (const total of [this.#total, this.#barTotal])
      setText(total, catalogue.money(catalogue.priceIn(product.totals)));
  }
}
