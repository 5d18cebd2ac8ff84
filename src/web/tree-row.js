//! One row of the tree: its controls, and how it shows a feature's state.

import { make } from "./dom.js";

/**
 * @typedef {import("./features.js").Feature} Feature
 * @typedef {"selected" | "deselected" | "over"} Verdict
 * @typedef {object} Facts
 * @property {import("./state.js").State} state
 * @property {Map<string, Verdict>} verdicts What `propagate` found.
 * @property {Map<string, number>} best The features of the best product, with their counts.
 * @typedef {object} Actions
 * @property {(feature: Feature) => void} choose
 * @property {(feature: Feature) => void} exclude
 * @property {(feature: Feature, count: number | null) => void} count
 * @property {(feature: Feature) => void} explain
 */

const REASONS = { selected: "required", deselected: "not possible", over: "over budget" };

export class Row {
  /**
   * @param {Feature} feature
   * @param {Actions} actions
   * @param {() => void} fold
   */
  constructor(feature, actions, fold) {
    const { title, details, most } = feature;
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
    this.quantity = make("input", {
      type: "number",
      className: "quantity",
      min: "0",
      max: String(most),
      placeholder: "any",
    });
    this.quantity.ariaLabel = `How many of ${title}`;
    this.quantity.onchange = () => {
      if (this.quantity.reportValidity())
        actions.count(feature, this.quantity.value ? this.quantity.valueAsNumber : null);
    };
    this.exclude = make("button", { className: "exclude", title: "Rule out", ariaLabel: `Rule out ${title}` }, "✕");
    this.exclude.onclick = () => actions.exclude(feature);
    this.details = make("span", { className: "muted" });
    const words = make("span", { className: "words" }, make("span", { className: "name" }, title), this.details);
    const label = make("label", { title: [feature.name, details].join("\n") }, this.input, words);
    const controls = [this.twisty, label, this.badge, this.reason, ...(most > 1 ? [this.quantity] : []), this.exclude];
    this.element = make(
      "div",
      { role: "treeitem", ariaLevel: String(feature.depth + 1), ariaLabel: title },
      ...controls,
    );
    this.element.style.setProperty("--depth", String(feature.depth));
  }

  /**
   * @param {Facts} facts
   * @param {boolean | null} isOpen Null if there is nothing to open.
   * @param {boolean} isActive Only the active row is reached with the Tab key.
   * @param {string} folded What a closed row hides of the choices or the best product.
   */
  update({ state, verdicts, best }, isOpen, isActive, folded) {
    const { name, title, details } = this.feature;
    this.details.textContent = [folded, details].filter(Boolean).join(" · ");
    const [verdict, count, copies] = [verdicts.get(name), state.counts.get(name), best.get(name)];
    const isExcluded = state.exclude.has(name) || count === 0;
    const isChosen = state.include.has(name) || Boolean(count);
    const isForced = verdict === "selected" && !isChosen;
    const classes = [
      "row",
      isExcluded ? "deselected" : verdict,
      isChosen && "chosen",
      isForced && "forced",
      copies && "best",
    ];
    this.element.className = classes.filter(Boolean).join(" ");
    this.element.ariaExpanded = isOpen === null ? null : String(isOpen);
    Object.assign(this.twisty, { textContent: isOpen ? "▾" : "▸", disabled: isOpen === null });
    this.input.checked = isChosen || isForced;
    const badge = copies && copies > 1 ? `best ×${copies}` : copies && !this.input.checked ? "best" : "";
    Object.assign(this.badge, { textContent: badge, hidden: !badge });
    const hasMinimum = [...state.limits.values()].some(({ side }) => side === "min");
    const reasons = hasMinimum ? { ...REASONS, over: "outside the limits" } : REASONS;
    const reason = verdict && !isChosen && !isExcluded ? reasons[verdict] : "";
    Object.assign(this.reason, { textContent: reason, hidden: !reason, ariaLabel: `Why is ${title} ${reason}?` });
    if (document.activeElement !== this.quantity) this.quantity.value = String(count ?? "");
    this.exclude.ariaPressed = String(state.exclude.has(name));
    this.exclude.style.visibility = isExcluded || !verdict || verdict === "over" || isChosen ? "" : "hidden";
    for (const control of [this.input, this.reason, this.quantity, this.exclude]) control.tabIndex = isActive ? 0 : -1;
  }
}
