//! The objective, and a slider and a number field for each attribute's limit.

import { amount, find, make, own, part } from "./dom.js";

/**
 * @typedef {import("./state.js").State} State
 * @typedef {import("./state.js").Change} Change
 * @typedef {import("./types.js").Range} Range
 */

const SLIDER_STEPS = 500;

/**
 * Whether more of an attribute is better, guessed from its name. It only sets the first position of controls.
 * @param {string} attribute
 */
export const isBenefit = (attribute) => /accura|valu|qualit|perform|score|secur|benefit|profit|util/i.test(attribute);

/**
 * The round number at a slider's position. Both ends of the range can be reached.
 * @param {Range} range
 * @param {number} position
 */
function valueAt({ min, max }, position) {
  if (position <= 0 || position >= SLIDER_STEPS || min === max) return position <= 0 ? min : max;
  const grain = 10 ** Math.floor(Math.log10((max - min) / SLIDER_STEPS));
  const rounded = Math.round((min + ((max - min) * position) / SLIDER_STEPS) / grain) * grain;
  return Math.min(max, Math.max(min, Number(rounded.toPrecision(12))));
}

/**
 * @param {string} name
 * @param {string | undefined} unit
 * @param {Range} range
 * @param {Change} change
 */
function limitRow(name, unit, range, change) {
  const options = [new Option("at most", "max"), new Option("at least", "min")];
  const side = make("select", { ariaLabel: `Kind of limit on ${name}` }, ...options);
  side.value = isBenefit(name) ? "min" : "max";
  const span = `${amount(range.min)} to ${amount(range.max, unit)}`;
  const slider = make("input", {
    type: "range",
    min: "0",
    max: String(SLIDER_STEPS),
    ariaLabel: `Slide the limit on ${name}`,
    title: span,
  });
  const field = make("input", {
    type: "number",
    step: "any",
    placeholder: "no limit",
    ariaLabel: `Limit on ${name}`,
    title: span,
  });
  const label = make(
    "label",
    { title: `${name}: ${span}` },
    name,
    make("span", { className: "muted" }, unit ? ` ${unit}` : ""),
  );
  const element = make("div", { className: "limit" }, label, side, slider, field);
  /** @param {number} value Not a number for no limit. */
  const set = (value) =>
    change((state) => {
      if (Number.isFinite(value)) state.limits.set(name, { side: side.value === "min" ? "min" : "max", value });
      else state.limits.delete(name);
    }, `limit ${name}`);
  slider.oninput = () => set(valueAt(range, slider.valueAsNumber));
  field.oninput = side.onchange = () => set(field.valueAsNumber);

  /** @param {State} state */
  function show(state) {
    const limit = state.limits.get(name);
    element.classList.toggle("unset", !limit);
    side.value = limit?.side ?? side.value;
    // Rewriting a field that already says this would disturb typing.
    if (!Object.is(field.valueAsNumber, limit?.value ?? NaN)) field.value = String(limit?.value ?? "");
    const value = limit?.value ?? (side.value === "min" ? range.min : range.max);
    if (valueAt(range, slider.valueAsNumber) !== value) {
      slider.value = String(((value - range.min) / (range.max - range.min || 1)) * SLIDER_STEPS);
    }
    slider.ariaValueText = limit ? amount(value, unit) : "no limit";
  }
  return { element, show };
}

/**
 * @param {import("./types.js").Summary} summary
 * @param {Record<string, Range>} ranges
 * @param {Change} change
 * @returns {(state: State) => void} Shows a state in the controls.
 */
export function buildGoal({ attributes, units }, ranges, change) {
  const [direction, objective] = [find("direction", HTMLSelectElement), find("objective", HTMLSelectElement)];
  objective.replaceChildren(...attributes.map((name) => new Option(name, name)));
  direction.onchange = objective.onchange = () =>
    change((state) => {
      state.direction = direction.value === "minimize" ? "minimize" : "maximize";
      state.objective = objective.value;
    });
  const rows = attributes.map((name) => limitRow(name, own(units, name), ranges[name], change));
  part("limits").replaceChildren(...rows.map((row) => row.element));
  part("goal").hidden = attributes.length === 0;
  return (state) => {
    [direction.value, objective.value] = [state.direction, state.objective];
    rows.forEach((row) => row.show(state));
  };
}
