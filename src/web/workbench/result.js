//! Shows the best product with its totals against the limits, or the conflict with a way out of it.

import { make, own } from "../shared/dom.js";
import { part } from "./page.js";
import { hasPreferences } from "./state.js";
import { amount, amountsInWords } from "./words.js";

/**
 * @typedef {import("./state.js").State} State
 * @typedef {import("../shared/types.js").Range} Range
 */

/**
 * @param {string} summary For the bar at the foot of a phone's screen, and for screen readers.
 * @param {HTMLElement[]} elements
 * @param {boolean} isProduct
 */
function present(summary, elements, isProduct) {
  part("result").replaceChildren(...elements);
  part("ticker").textContent = summary;
  part("downloads").hidden = !isProduct;
  if (!isProduct) part("alternatives").hidden = true;
}

/** @param {string} message */
export function showMessage(message) {
  present(message, [make("p", { className: "muted" }, message)], false);
}

/**
 * How good the answer is known to be. A gap is rounded up, since it is a promise.
 * @param {import("../shared/types.js").Answer} answer
 * @param {State} state What it answers.
 */
export function standingOf({ status, gap }, state) {
  if (!state.objective) return "one that fits your choices";
  const terms = [state.wishes.size > 0 && "with the wishes kept", state.isNearDefaults && "this near to the defaults"];
  const best = `the best possible${hasPreferences(state) ? ` ${terms.filter(Boolean).join(" and ")}` : ""}`;
  if (status === "optimal") return best;
  return gap ? `at most ${amount(Math.ceil(gap * 1e4) / 100)}% from ${best}` : `not proven to be ${best}`;
}

/**
 * A bar that ends at a maximum limit, and otherwise at the most that the total can be.
 * @param {string} name
 * @param {number} total
 * @param {string | undefined} unit
 * @param {Range} range
 * @param {import("./state.js").Limit | undefined} limit
 */
function totalBar(name, total, unit, range, limit) {
  const [start, end] = [Math.min(0, range.min), limit?.side === "max" ? limit.value : range.max];
  /** @param {number} value */
  const share = (value) => `${Math.max(0, Math.min(1, (value - start) / (end - start || 1))) * 100}%`;
  const [fill, mark] = [make("span"), make("i", { hidden: !limit })];
  [fill.style.width, mark.style.left] = [share(total), share(limit?.value ?? 0)];
  const against = limit ? ` of at ${limit.side === "max" ? "most" : "least"} ${amount(limit.value, unit)}` : "";
  const figures = make("span", {}, amount(total, unit), make("span", { className: "muted" }, against));
  const bar = make("div", { className: limit ? "bar limited" : "bar", ariaHidden: "true" }, fill, mark);
  return make("div", { className: "total" }, make("span", {}, name), figures, bar);
}

/**
 * A line for each value, and for each adjustment that applies.
 * @param {import("../shared/types.js").Product} product
 * @param {import("../shared/outline.js").Feature[]} features
 * @param {Record<string, string>} units
 */
function catalogueLines({ values, adjustments }, features, units) {
  const quantities = features.flatMap(({ name, title }) => {
    const value = own(values, name);
    return value === undefined ? [] : [[title, `× ${amount(value)}`]];
  });
  const applied = adjustments.map(({ name, totals }) => [name, amountsInWords(totals, units).join(", ")]);
  return [...quantities, ...applied].map((cells) =>
    make("div", { className: "total line" }, ...cells.map((cell) => make("span", {}, cell))),
  );
}

/**
 * @param {import("../shared/types.js").Product} product
 * @param {string} standing
 * @param {State} state What it answers.
 * @param {import("./model.js").Model} model
 */
export function showProduct(product, standing, { objective, limits }, { summary: { units }, features, ranges }) {
  const headline = objective ? `${objective} ${amount(product.value, own(units, objective))}` : "A valid product";
  const bars = Object.entries(product.totals).map(([name, total]) =>
    totalBar(name, total, own(units, name), ranges[name], limits.get(name)),
  );
  const words = make(
    "div",
    {},
    make("p", { className: "headline" }, headline),
    make("p", { className: "muted" }, `This is ${standing}. Its features are green in the tree.`),
  );
  present(`${headline}, ${standing}`, [words, ...catalogueLines(product, features, units), ...bars], true);
}

/**
 * The service's sentence, after any messages of the model's author that it leaves out.
 * @param {import("../shared/types.js").Conflict} conflict
 */
export function conflictInWords({ rules, message }) {
  const authors = rules.flatMap((rule) => (rule.message && !message.includes(rule.message) ? [rule.message] : []));
  return [...new Set(authors), message].join(" ");
}

/**
 * @param {import("../shared/types.js").Conflict} conflict
 * @param {import("./model.js").Model} model
 * @param {import("./state.js").Change} change
 */
export function showConflict(conflict, { titleOf }, change) {
  /** @type {["include" | "exclude" | "counts" | "values" | "limits", string][]} */
  const kinds = [
    ["include", "Drop"],
    ["exclude", "Allow"],
    ["counts", "Drop the quantity of"],
    ["values", "Drop the quantity of"],
    ["limits", "Drop the limit on"],
  ];
  const buttons = kinds.flatMap(([kind, verb]) =>
    conflict[kind].map((name) => {
      const onclick = () => {
        // The button is about to go, and the keyboard's place with it.
        part("outcome").focus({ preventScroll: true });
        change((state) => state[kind].delete(name));
      };
      return make("button", { onclick }, `${verb} ${kind === "limits" ? name : titleOf(name)}`);
    }),
  );
  const parts = [
    make("strong", {}, "These choices conflict"),
    make("div", { className: "tools" }, ...buttons),
    make("p", {}, conflictInWords(conflict)),
  ];
  present("These choices conflict", [make("div", { className: "conflict" }, ...parts)], false);
}

/** @param {number} power */
const raised = (power) => String(power).replace(/\d/g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)]);

/**
 * @param {string | null} count The number of valid completions in decimal, if it is known.
 */
export function showCount(count) {
  const size =
    count && count.length > 12 ? `${count[0]}.${count[1]} × 10${raised(count.length - 1)}` : amount(Number(count));
  part("count").textContent = count ? `${size} possible product${count === "1" ? "" : "s"}` : "";
}
