//! One row of the tree: its controls, and how it shows a feature's state.

import { make, own } from "../shared/dom.js";
import { isChosen } from "./state.js";
import { amount, detailsOf, readField, writeField } from "./words.js";

/**
 * @typedef {import("../shared/outline.js").Feature} Feature
 * @typedef {"selected" | "deselected" | "over"} Verdict
 * @typedef {object} Facts
 * @property {import("./state.js").State} state
 * @property {Map<string, Verdict>} verdicts What `propagate` found.
 * @property {Map<string, number>} best The features of the best product, with their counts.
 * @property {import("../shared/types.js").Numbers} values Those of the best product.
 * @typedef {object} Actions
 * @property {(feature: Feature) => void} choose
 * @property {(feature: Feature) => void} exclude
 * @property {(feature: Feature) => void} wish
 * @property {(feature: Feature, quantity: number) => void} quantify Its value or its count; NaN for any.
 * @property {(feature: Feature) => void} explain
 */

const REASONS = { selected: "required", deselected: "not possible", over: "over budget" };

export class Row {
  /**
   * @param {Feature} feature
   * @param {import("./model.js").Model} model
   * @param {Actions} actions
   * @param {() => void} fold
   */
  constructor(feature, model, actions, fold) {
    const { name, title, json, most } = feature;
    this.about = detailsOf(json, model.summary.units);
    this.isUnavailable = model.unavailable.has(name);
    this.feature = feature;
    this.twisty = make("button", {
      className: "twisty",
      tabIndex: -1,
      ariaLabel: `Open or close ${title}`,
      onclick: fold,
    });
    this.input = make("input", {
      type: feature.group?.kind === "alternative" ? "radio" : "checkbox",
      onclick: () => actions.choose(feature),
    });
    // A browser ignores Space on a radio button that is already chosen.
    this.input.onkeyup = (event) => {
      if (event.key !== " " || this.input.type !== "radio") return;
      event.preventDefault();
      actions.choose(feature);
    };
    this.badge = make("span", { className: "badge" });
    this.reason = make("button", { className: "reason", title: "Why?", onclick: () => actions.explain(feature) });
    this.quantity = make("input", { type: "text", className: "quantity", placeholder: "any", autocomplete: "off" });
    this.quantity.inputMode = json.range && json.range.min < 0 ? "text" : "decimal";
    this.quantity.ariaLabel = `How many of ${title}`;
    this.quantity.onchange = () => {
      const quantity = readField(this.quantity);
      if (!json.range && (quantity < 0 || quantity > most || quantity % 1 > 0)) {
        this.quantity.setCustomValidity(`Type a whole number from 0 to ${amount(most)}.`);
      }
      if (this.quantity.reportValidity()) actions.quantify(feature, quantity);
    };
    this.wish = make("button", { className: "wish", title: "Take it if it fits", ariaLabel: `Wish for ${title}` });
    this.wish.onclick = () => actions.wish(feature);
    this.exclude = make("button", { className: "exclude", title: "Rule out", ariaLabel: `Rule out ${title}` }, "✕");
    this.exclude.onclick = () => actions.exclude(feature);
    this.details = make("span", { className: "muted" });
    const words = make("span", { className: "words" }, make("span", { className: "name" }, title), " ", this.details);
    const label = make("label", { title: [name, this.about].join("\n") }, this.input, words);
    const controls = [
      this.twisty,
      label,
      this.badge,
      this.reason,
      ...(most > 1 || json.range ? [this.quantity] : []),
      this.wish,
      this.exclude,
    ];
    // Without spaces, the words of neighbouring controls would read as one.
    const spaced = controls.flatMap((control) => [control, " "]);
    this.element = make("div", { role: "treeitem", ariaLevel: String(feature.depth + 1) }, ...spaced);
    this.element.style.setProperty("--depth", String(feature.depth));
  }

  /**
   * @param {Facts} facts
   * @param {boolean | null} isOpen Null if there is nothing to open.
   * @param {boolean} isActive Only the active row is reached with the Tab key.
   * @param {string} folded What a closed row hides of the choices or the best product.
   */
  update({ state, verdicts, best, values }, isOpen, isActive, folded) {
    const { name, title, json } = this.feature;
    this.details.textContent = [folded, this.about].filter(Boolean).join(" · ");
    const [verdict, quantity, copies] = [
      verdicts.get(name),
      (json.range ? state.values : state.counts).get(name),
      best.get(name),
    ];
    const isExcluded = state.exclude.has(name) || (quantity === 0 && !json.range);
    const isTaken = isChosen(state, name);
    const isForced = verdict === "selected" && !isTaken;
    const classes = [
      "row",
      isExcluded ? "deselected" : verdict,
      isTaken && "chosen",
      isForced && "forced",
      copies && "best",
    ];
    this.element.className = classes.filter(Boolean).join(" ");
    this.element.ariaExpanded = isOpen === null ? null : String(isOpen);
    Object.assign(this.twisty, { textContent: isOpen ? "▾" : "▸", disabled: isOpen === null });
    this.input.checked = isTaken || isForced;
    const times = own(values, name) ?? (copies && copies > 1 ? copies : undefined);
    const badge =
      times !== undefined && times !== quantity
        ? `best ×${amount(times)}`
        : copies && !this.input.checked
          ? "best"
          : "";
    Object.assign(this.badge, { textContent: badge, hidden: !badge });
    const hasMinimum = [...state.limits.values()].some(({ side }) => side === "min");
    const reasons = hasMinimum ? { ...REASONS, over: "outside the limits" } : REASONS;
    const reason = this.isUnavailable ? "unavailable" : verdict && !isTaken && !isExcluded ? reasons[verdict] : "";
    Object.assign(this.reason, { textContent: reason, hidden: !reason, ariaLabel: `Why is ${title} ${reason}?` });
    if (document.activeElement !== this.quantity) writeField(this.quantity, quantity);
    const isWished = state.wishes.has(name);
    Object.assign(this.wish, { textContent: isWished ? "★" : "☆", ariaPressed: String(isWished) });
    this.wish.classList.toggle("idle", !isWished && (isTaken || isForced || isExcluded));
    // Speech control finds a row by the words that it shows, so its name has them all.
    this.element.ariaLabel = [title, this.details.textContent, badge, reason].filter(Boolean).join(" ");
    this.exclude.ariaPressed = String(state.exclude.has(name));
    this.exclude.classList.toggle("idle", !isExcluded && !isTaken && (isForced || verdict === "deselected"));
    for (const control of [this.input, this.reason, this.quantity, this.wish, this.exclude])
      control.tabIndex = isActive ? 0 : -1;
  }
}
