//! Shows the best product with its totals against the limits, or the conflict with a way out of it.

import { amount, make, own, part } from "./dom.js";
import { amountsInWords } from "./features.js";

/**
 * @typedef {import("./state.js").State} State
 * @typedef {import("./types.js").Range} Range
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
}

/** @param {string} message */
export function showMessage(message) {
  present(message, [make("p", { className: "muted" }, message)], false);
}

/**
 * Rounded up, since it is a promise.
 * @param {number} gap
 */
function gapInWords(gap) {
  if (gap === 0) return "the best possible";
  return `at most ${amount(Math.ceil(gap * 1e4) / 100)}% from the best possible`;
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
  const figures = make(
    "span",
    {},
    amount(total, limit ? undefined : unit),
    make("span", { className: "muted" }, against),
  );
  const bar = make("div", { className: limit ? "bar limited" : "bar", ariaHidden: "true" }, fill, mark);
  return make("div", { className: "total" }, make("span", {}, name), figures, bar);
}

/**
 * A line for each value, and for each adjustment that applies.
 * @param {import("./types.js").Answer} answer
 * @param {import("./features.js").Feature[]} features
 * @param {Record<string, string>} units
 */
function catalogueLines({ values, adjustments }, features, units) {
  const quantities = features.flatMap(({ name, title }) => {
    const value = own(values, name);
    return value === undefined ? [] : [[title, amount(value)]];
  });
  const applied = (adjustments ?? []).map(({ name, totals }) => [name, amountsInWords(totals, units).join(", ")]);
  return [...quantities, ...applied].map((cells) =>
    make("div", { className: "total line" }, ...cells.map((cell) => make("span", {}, cell))),
  );
}

/**
 * @param {import("./types.js").Answer} answer One that has a configuration.
 * @param {State} state What it answers.
 * @param {import("./features.js").Feature[]} features
 * @param {Record<string, string>} units
 * @param {Record<string, Range>} ranges
 */
export function showAnswer(answer, state, features, units, ranges) {
  const { value, gap, totals, selected } = answer;
  const headline = `${state.objective} ${amount(value ?? 0, own(units, state.objective))}`;
  const standing = gapInWords(gap ?? 0);
  const bars = Object.entries(totals ?? {}).map(([name, total]) =>
    totalBar(name, total, own(units, name), ranges[name], state.limits.get(name)),
  );
  const note = `This is ${standing}. Its ${amount(selected?.length ?? 0)} features are green in the tree.`;
  const words = make(
    "div",
    {},
    make("p", { className: "headline" }, headline),
    make("p", { className: "muted" }, note),
  );
  present(`${headline}, ${standing}`, [words, ...catalogueLines(answer, features, units), ...bars], true);
}

/**
 * @param {import("./types.js").Conflict} conflict
 * @param {import("./features.js").Feature[]} features
 * @param {import("./state.js").Change} change
 */
export function showConflict(conflict, features, change) {
  /** @type {["include" | "exclude" | "counts" | "limits", string][]} */
  const kinds = [
    ["include", "Drop"],
    ["exclude", "Allow"],
    ["counts", "Drop the quantity of"],
    ["limits", "Drop the limit on"],
  ];
  const buttons = kinds.flatMap(([kind, verb]) =>
    conflict[kind].map((name) => {
      const feature = kind === "limits" ? undefined : features.find((other) => other.name === name);
      const onclick = () => {
        // The button is about to go, and the keyboard's place with it.
        part("outcome").focus({ preventScroll: true });
        change((state) => state[kind].delete(name));
      };
      return make("button", { onclick }, `${verb} ${feature?.title ?? name}`);
    }),
  );
  const parts = [
    make("strong", {}, "These choices conflict"),
    make("div", { className: "tools" }, ...buttons),
    make("p", {}, conflict.message),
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
