//! The next best products, each with how it differs from the best.

import { make, own } from "../shared/dom.js";
import { part } from "./page.js";
import { amount, shortList } from "./words.js";

/** @typedef {import("../shared/types.js").Product} Product */

/**
 * @param {Product} best
 * @param {Product} other
 * @param {import("../shared/outline.js").Feature[]} features
 */
function differences(best, other, features) {
  const [before, after] = [new Set(best.selected), new Set(other.selected)];
  const added = features.filter(({ name }) => after.has(name) && !before.has(name));
  const removed = features.filter(({ name }) => before.has(name) && !after.has(name));
  const resized = features.filter(({ name }) => {
    const [one, two] = [best, other].map(({ values, counts }) => own(values, name) ?? own(counts, name) ?? 1);
    return before.has(name) && after.has(name) && one !== two;
  });
  const lists = Object.entries({ with: added, without: removed, "another quantity of": resized });
  return lists.flatMap(([word, list]) => (list.length > 0 ? [`${word} ${shortList(list)}`] : [])).join("; ");
}

/**
 * @param {Product[]} products The best, and then its alternatives.
 * @param {import("./state.js").State} state What they answer.
 * @param {import("./model.js").Model} model
 * @param {(place: number) => void} pick
 */
export function showAlternatives(products, { objective, hasAlternatives }, { summary, features }, pick) {
  const choices = products.map((product, place) =>
    make(
      "label",
      { className: "check" },
      make("input", { type: "radio", name: "product", checked: place === 0, onchange: () => pick(place) }),
      make("span", {}, place ? differences(products[0], product, features) : "the first product"),
      make("strong", {}, objective ? amount(product.value, own(summary.units, objective)) : ""),
    ),
  );
  const none = make("p", { className: "muted" }, "No other product was found.");
  part("alternatives").replaceChildren(...(products.length > 1 ? choices : [none]));
  part("alternatives").hidden = !hasAlternatives;
}
