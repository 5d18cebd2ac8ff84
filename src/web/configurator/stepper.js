//! The field for a quantity, with a button on either side.

import { make, own } from "../shared/dom.js";
import { plus, times } from "../shared/numbers.js";

export class Stepper {
  #value = 0;

  /**
   * @param {import("./catalogue.js").Catalogue} catalogue
   * @param {import("../shared/outline.js").Feature} feature
   * @param {(click: import("./clicks.js").Click) => void} onClick
   */
  constructor({ say, numerals, reach }, feature, onClick) {
    const { range, cardinality } = feature.json;
    const counted = { min: Math.max(cardinality?.min ?? 1, 1), max: feature.most };
    this.ends = own(reach, feature.name) ?? range ?? counted;
    this.step = range?.step ?? 1;
    this.numerals = numerals;
    this.feature = feature;
    this.onClick = onClick;

    const name = { name: feature.title };
    this.field = make("input", { type: "text", inputMode: "decimal", autocomplete: "off", role: "spinbutton" });
    this.field.ariaLabel = say("quantity", name);
    this.field.ariaValueMin = String(this.ends.min);
    this.field.ariaValueMax = String(this.ends.max);
    this.field.onchange = () => this.#ask(numerals.read(this.field.value));
    this.field.onkeydown = (event) => {
      const steps = own({ ArrowUp: 1, ArrowDown: -1, PageUp: 10, PageDown: -10 }, event.key);
      if (!steps) return;
      event.preventDefault();
      this.#move(steps);
    };
    this.fewer = make("button", { type: "button", className: "fewer", ariaLabel: say("fewer", name) });
    this.more = make("button", { type: "button", className: "more", ariaLabel: say("more", name) });
    this.fewer.onclick = () => this.#move(-1);
    this.more.onclick = () => this.#move(1);
    this.element = make("div", { className: "stepper", part: "stepper" }, this.fewer, this.field, this.more);
  }

  /** @param {number} steps */
  #move(steps) {
    this.#ask(plus(this.#value, times(steps, this.step)));
  }

  /**
   * Asks for the nearest value that the range has.
   * @param {number} wanted
   */
  #ask(wanted) {
    const { min, max } = this.ends;
    const steps = Math.round((Math.min(Math.max(wanted, min), max) - min) / this.step);
    const quantity = Number.isNaN(wanted) ? this.#value : plus(min, times(steps, this.step));
    const before = this.#value;
    this.#write(quantity);
    if (quantity === before) return;
    this.onClick({ feature: this.feature, isSelected: true, quantity, side: quantity > before ? "min" : "max" });
  }

  /**
   * An answer to another click leaves alone what is being typed here.
   * @param {number} value
   */
  show(value) {
    if (value !== this.#value || !this.field.matches(":focus")) this.#write(value);
  }

  /** @param {number} value */
  #write(value) {
    this.#value = value;
    this.field.value = this.numerals.plain(value);
    this.field.ariaValueNow = String(value);
    // A button that is really disabled would lose the focus.
    this.fewer.ariaDisabled = String(value <= this.ends.min);
    this.more.ariaDisabled = String(value >= this.ends.max);
  }
}
