//! The trade-off chart: the objective against one attribute's total.

import { make, messageOf, own } from "../shared/dom.js";
import { Latest } from "../shared/latest.js";
import { ask } from "./api.js";
import { isBenefit } from "./goal.js";
import { find, part } from "./page.js";
import { edited, hasPreferences, problem } from "./state.js";
import { amount } from "./words.js";

/**
 * @typedef {import("./state.js").State} State
 * @typedef {import("../shared/types.js").Answer} Point
 */

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [420, 232, 52, 405, 34, 194];

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * Maps the values onto `from`..`to`, with round ticks.
 * @param {number[]} values
 * @param {number} from
 * @param {number} to
 */
function scale(values, from, to) {
  const [min, max] = [Math.min(...values), Math.max(...values)];
  const span = max - min || Math.abs(max) || 1;
  const power = 10 ** Math.floor(Math.log10(span / 4));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= span / 4) ?? 10);
  const first = Math.floor(min / step);
  const ticks = Array.from({ length: Math.max(2, Math.ceil(max / step) - first + 1) }, (_, at) => (first + at) * step);
  /** @param {number} value */
  const place = (value) => from + ((value - ticks[0]) / (step * (ticks.length - 1))) * (to - from);
  return { ticks, place };
}

/**
 * A line at the limit, and its words. One that lies off the chart has only words, at that edge.
 * @param {import("./state.js").Limit} limit
 * @param {number} place
 * @param {string | undefined} unit
 */
function limitMark({ side, value }, place, unit) {
  const x = Math.max(LEFT, Math.min(RIGHT, place));
  const isOnChart = Math.abs(x - place) < 0.5;
  const words = `at ${side === "max" ? "most" : "least"} ${amount(value, unit)}`;
  const text = isOnChart ? words : place < x ? `← ${words}` : `${words} →`;
  const label = shape("text", { x, y: TOP - 7, "text-anchor": x > (LEFT + RIGHT) / 2 ? "end" : "start" }, text);
  return isOnChart ? [shape("line", { x1: x, x2: x, y1: TOP - 3, y2: BOTTOM }), label] : [label];
}

export class Chart {
  #vary = find("vary", HTMLSelectElement);
  #requests = new Latest();
  /** What the points on show, or on their way, were asked under. */
  #basis = "";
  /** @type {State | null} */
  #state = null;
  /** Moves the mark of the limit on the chart that is on show. */
  #markLimit = () => {};
  #summary;
  #pick;

  /**
   * @param {import("../shared/types.js").Summary} summary
   * @param {(point: Point, attribute: string, side: "min" | "max") => void} pick
   */
  constructor(summary, pick) {
    this.#summary = summary;
    this.#pick = pick;
    this.#vary.replaceChildren(...summary.attributes.map((name) => new Option(name, name)));
    this.#vary.value = summary.attributes.find((name) => /cost|price/i.test(name)) ?? this.#vary.value;
    this.#vary.onchange = part("draw").onclick = () => this.#ask();
    part("tradeoff").hidden = summary.attributes.length < 2;
  }

  /**
   * Clears the chart unless it still holds for this state.
   * @param {State} state
   */
  show(state) {
    this.#state = state;
    for (const option of this.#vary.options) option.disabled = option.value === state.objective;
    if (this.#vary.value === state.objective)
      this.#vary.value = this.#summary.attributes.find((name) => name !== state.objective) ?? "";
    part("chart")
      .querySelectorAll("circle")
      .forEach((dot) => dot.setAttribute("aria-pressed", "false"));
    if (JSON.stringify(problem(this.#unlimited(state))) !== this.#basis)
      this.clear("See what each extra unit buys, under your other choices and limits.");
    this.#markLimit();
    part("chart-note").hidden = !hasPreferences(state);
  }

  /** @param {string} message */
  clear(message) {
    this.#requests.cancel();
    this.#basis = "";
    part("chart").replaceChildren(make("p", { className: "muted" }, message));
  }

  /** @param {State} state */
  #unlimited(state) {
    return edited(state, (copy) => copy.limits.delete(this.#vary.value));
  }

  #ask() {
    if (!this.#state) return;
    const [state, attribute] = [this.#unlimited(this.#state), this.#vary.value];
    const side = this.#state.limits.get(attribute)?.side ?? (isBenefit(attribute) ? "min" : "max");
    const body = { ...problem(state), vary: { attribute, limit: side } };
    this.clear("Solving…");
    this.#basis = JSON.stringify(problem(state));
    this.#requests.run(
      (signal) => ask(state.model, "tradeoff", body, signal),
      (text) => {
        const { points, conflict } = JSON.parse(text);
        if (points.length > 0) this.#plot(points, state.objective, attribute, side);
        else this.clear(conflict?.message ?? "No product was found.");
      },
      (error) => this.clear(`The chart could not be drawn: ${messageOf(error)}`),
    );
  }

  /**
   * @param {Point[]} points
   * @param {string} objective
   * @param {string} attribute
   * @param {"min" | "max"} side
   */
  #plot(points, objective, attribute, side) {
    const [xs, ys] = [
      points.map((point) => own(point.totals, attribute) ?? 0),
      points.map((point) => point.value ?? 0),
    ];
    const [x, y] = [scale(xs, LEFT, RIGHT), scale(ys, BOTTOM, TOP)];
    const [xUnit, yUnit] = [own(this.#summary.units, attribute), own(this.#summary.units, objective)];
    const dots = points.map((point, at) => {
      const words = `${objective} ${amount(ys[at], yUnit)} at ${attribute} ${amount(xs[at], xUnit)}`;
      const place = { cx: x.place(xs[at]), cy: y.place(ys[at]), r: 4.5 };
      const dot = shape(
        "circle",
        { ...place, tabindex: 0, role: "button", "aria-label": words },
        shape("title", {}, words),
      );
      dot.onclick = () => {
        this.#pick(point, attribute, side);
        dot.setAttribute("aria-pressed", "true");
      };
      dot.onkeydown = (event) => {
        if (event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        dot.dispatchEvent(new MouseEvent("click"));
      };
      return dot;
    });
    const mark = shape("g", { class: "mark" });
    this.#markLimit = () => {
      const limit = this.#state?.limits.get(attribute);
      mark.replaceChildren(...(limit ? limitMark(limit, x.place(limit.value), xUnit) : []));
    };
    this.#markLimit();
    const chart = shape(
      "svg",
      { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "group", "aria-label": `${objective} against ${attribute}` },
      ...y.ticks.map((tick) =>
        shape("line", { class: "axis", x1: LEFT, x2: RIGHT, y1: y.place(tick), y2: y.place(tick) }),
      ),
      ...y.ticks.map((tick) =>
        shape("text", { x: LEFT - 8, y: y.place(tick) + 4, "text-anchor": "end" }, amount(tick)),
      ),
      ...x.ticks.map((tick) =>
        shape("text", { x: x.place(tick), y: BOTTOM + 17, "text-anchor": "middle" }, amount(tick)),
      ),
      shape("text", { x: 0, y: 9 }, yUnit ? `${objective} (${yUnit})` : objective),
      shape("text", { x: RIGHT, y: HEIGHT - 3, "text-anchor": "end" }, xUnit ? `${attribute} (${xUnit})` : attribute),
      shape("polyline", {
        class: "front",
        points: xs.map((total, at) => `${x.place(total)},${y.place(ys[at])}`).join(" "),
      }),
      mark,
      ...dots,
    );
    const hint =
      points.length > 1
        ? "Choose a point to see that product."
        : `A looser limit on ${attribute} found no better product.`;
    part("chart").replaceChildren(chart, make("p", { className: "muted" }, hint));
  }
}
