//! The objective, what else a solve is asked for, and a slider and a field for each attribute's limit.

import { make, own } from "../shared/dom.js";
import { find, part } from "./page.js";
import { amount, readField, writeField } from "./words.js";

/**
 * @typedef {import("./state.js").State} State
 * @typedef {import("./state.js").Change} Change
 * @typedef {import("../shared/types.js").Range} Range
 */

const SLIDER_STEPS = 500;

/**
 * Whether more of an attribute is better, guessed from its name. It only sets the first position of controls.
 * @param {string} attribute
 */
export const isBenefit = (attribute) => /accura|valu|qualit|perform|score|secur|benefit|profit|util/i.test(attribute);

/**
 * The finest decimal place that an attribute uses. A slider has no need of smaller steps.
 * @param {import("../shared/outline.js").Feature[]} features
 * @param {string} name
 */
function finestPlace(features, name) {
  let places = 0;
  for (const { json } of features) {
    const value = own(json.per_unit, name) ?? own(json.attributes, name);
    while (typeof value === "number" && places < 9 && Number(value.toFixed(places)) !== value) places += 1;
  }
  return 10 ** -places;
}

/**
 * The round number at a slider's position. Both ends of the range can be reached.
 * @param {Range} range
 * @param {number} steps
 * @param {number} position
 */
function valueAt({ min, max }, steps, position) {
  if (position <= 0 || position >= steps || min === max) return position <= 0 ? min : max;
  const grain = 10 ** Math.floor(Math.log10((max - min) / steps));
  const rounded = Math.round((min + ((max - min) * position) / steps) / grain) * grain;
  return Math.min(max, Math.max(min, Number(rounded.toPrecision(12))));
}

/**
 * @param {string} name
 * @param {string | undefined} unit
 * @param {Range} range
 * @param {number} finest
 * @param {Change} change
 */
function limitRow(name, unit, range, finest, change) {
  const steps = Math.max(1, Math.min(SLIDER_STEPS, Math.round((range.max - range.min) / finest)));
  const options = [new Option("at most", "max"), new Option("at least", "min")];
  const side = make("select", { ariaLabel: `Kind of limit on ${name}` }, ...options);
  side.value = isBenefit(name) ? "min" : "max";
  const span = `${amount(range.min, unit)} to ${amount(range.max, unit)}`;
  const slider = make("input", {
    type: "range",
    min: "0",
    max: String(steps),
    ariaLabel: `Slide the limit on ${name}`,
    title: span,
  });
  const field = make("input", {
    type: "text",
    // A phone's decimal keypad may have no minus.
    inputMode: range.min < 0 ? "text" : "decimal",
    autocomplete: "off",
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
  let gestures = 0;
  /** @param {number} value Not a number for no limit. */
  const set = (value) =>
    change((state) => {
      if (Number.isFinite(value)) state.limits.set(name, { side: side.value === "min" ? "min" : "max", value });
      else state.limits.delete(name);
    }, `limit ${name} ${gestures}`);
  slider.oninput = () => set(valueAt(range, steps, slider.valueAsNumber));
  field.oninput = side.oninput = () => set(readField(field));
  field.onchange = () => field.reportValidity();
  element.onchange = () => (gestures += 1);

  /** @param {State} state */
  function show(state) {
    const limit = state.limits.get(name);
    element.classList.toggle("unset", !limit);
    side.value = limit?.side ?? side.value;
    writeField(field, limit?.value);
    const value = limit?.value ?? (side.value === "min" ? range.min : range.max);
    if (valueAt(range, steps, slider.valueAsNumber) !== value) {
      slider.value = String(((value - range.min) / (range.max - range.min || 1)) * steps);
    }
    slider.ariaValueText = limit ? amount(value, unit) : "no limit";
  }
  return { element, show };
}

/**
 * @param {import("./model.js").Model} model
 * @param {Change} change
 * @returns {(state: State) => void} Shows a state in the controls.
 */
export function buildGoal({ summary: { attributes, units }, features, ranges }, change) {
  const [direction, objective] = [find("direction", HTMLSelectElement), find("objective", HTMLSelectElement)];
  objective.replaceChildren(...attributes.map((name) => new Option(name, name)));
  direction.onchange = objective.onchange = () =>
    change((state) => {
      state.direction = direction.value === "minimize" ? "minimize" : "maximize";
      state.objective = objective.value;
    });
  const rows = attributes.map((name) =>
    limitRow(name, own(units, name), ranges[name], finestPlace(features, name), change),
  );
  part("limits").replaceChildren(...rows.map((row) => row.element));
  [part("aim").hidden, part("no-numbers").hidden] = [attributes.length === 0, attributes.length > 0];
  const [near, more] = [find("near", HTMLInputElement), find("more", HTMLInputElement)];
  near.onchange = () => change((state) => (state.isNearDefaults = near.checked));
  more.onchange = () => change((state) => (state.hasAlternatives = more.checked));
  const hasDefaults = features.some(({ json }) => json.default !== undefined);
  return (state) => {
    [direction.value, objective.value] = [state.direction, state.objective];
    [near.checked, more.checked] = [state.isNearDefaults, state.hasAlternatives];
    part("near-label").hidden = !hasDefaults && !state.isNearDefaults;
    rows.forEach((row) => row.show(state));
  };
}
