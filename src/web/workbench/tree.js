//! The searchable tree. Only the rows in view exist, so its size does not matter.

import { make } from "../shared/dom.js";
import { find, part } from "./page.js";
import { isChosen } from "./state.js";
import { Row } from "./tree-row.js";
import { shortList } from "./words.js";

/** @typedef {import("../shared/outline.js").Feature} Feature */

const ROW_HEIGHT = 42;
const SPARE_ROWS = 6;
/** Levels are open from the start while the tree has at most this many rows. */
const FIRST_ROWS = 60;

/** The box also changes its size when it comes back into view. */
let onResize = () => {};
new ResizeObserver(() => onResize()).observe(part("tree"));

export class Tree {
  #box = part("tree");
  #search = find("search", HTMLInputElement);
  #view = find("view", HTMLSelectElement);
  #sheet = make("div", { role: "none" });
  /** @type {Feature[]} */
  #shown = [];
  /** @type {Map<Feature, Row>} */
  #rows = new Map();
  /** @type {Set<Feature>} */
  #closed = new Set();
  /** @type {import("./tree-row.js").Facts | null} */
  #facts = null;
  #model;
  #features;
  #actions;
  #active;

  /**
   * @param {import("./model.js").Model} model
   * @param {import("./tree-row.js").Actions} actions
   */
  constructor(model, actions) {
    const { features } = model;
    this.#model = model;
    this.#features = features;
    this.#actions = actions;
    this.#active = features[0];
    let depth = 1;
    while (depth < FIRST_ROWS && features.filter((feature) => feature.depth <= depth + 1).length <= FIRST_ROWS)
      depth += 1;
    for (const feature of features) if (feature.depth >= depth) this.#closed.add(feature);
    [this.#search.value, this.#view.value] = ["", "all"];
    part("about").hidden = true;
    this.#box.replaceChildren(this.#sheet);
    this.#box.onscroll = () => this.#draw();
    onResize = () => this.#draw();
    this.#box.onkeydown = (event) => this.#move(event);
    this.#search.oninput = this.#view.onchange = () => {
      this.#box.scrollTop = 0;
      this.#list();
    };
    this.#list();
  }

  /** @param {import("./tree-row.js").Facts} facts */
  show(facts) {
    this.#facts = facts;
    if (this.#view.value === "all") this.#draw();
    else this.#list();
  }

  get #isFiltered() {
    return this.#search.value.trim() !== "" || this.#view.value !== "all";
  }

  /** Works out which features have a row. A filter shows each match with its ancestors. */
  #list() {
    const [words, view, facts] = [this.#search.value.toLowerCase().match(/\S+/g), this.#view.value, this.#facts];
    const state = facts?.state;
    /** @param {Feature} feature */
    const matches = ({ name, title, json }) =>
      (view !== "best" || facts?.best.has(name)) &&
      (view !== "chosen" ||
        [state?.include, state?.exclude, state?.counts, state?.values, state?.wishes].some((names) =>
          names?.has(name),
        )) &&
      (!words || words.every((word) => `${name} ${title} ${json.description ?? ""}`.toLowerCase().includes(word)));
    const kept = new Set();
    for (const match of this.#isFiltered ? this.#features.filter(matches) : []) {
      for (let /** @type {Feature | null} */ at = match; at && !kept.has(at); at = at.parent) kept.add(at);
    }
    // A search for a group of options should show the options too.
    for (const feature of words && view === "all" ? this.#features : []) {
      if (feature.parent && kept.has(feature.parent) && matches(feature.parent)) kept.add(feature);
    }
    const isFiltered = this.#isFiltered;
    this.#shown = [];
    for (let index = 0; index < this.#features.length;) {
      const feature = this.#features[index];
      const isShown = isFiltered ? kept.has(feature) : !feature.json.hidden || index === 0;
      if (isShown) this.#shown.push(feature);
      index = isShown && (isFiltered || !this.#closed.has(feature)) ? index + 1 : feature.end;
    }
    if (!this.#shown.includes(this.#active)) this.#active = this.#features[0];
    [this.#box.hidden, part("no-match").hidden] = [this.#shown.length === 0, this.#shown.length > 0];
    this.#sheet.style.height = `${this.#shown.length * ROW_HEIGHT}px`;
    this.#draw();
  }

  #draw() {
    if (!this.#facts) return;
    const first = Math.max(0, Math.floor(this.#box.scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const inView = this.#shown.slice(first, first + Math.ceil(this.#box.clientHeight / ROW_HEIGHT) + 2 * SPARE_ROWS);
    const places = new Map(inView.map((feature, at) => [feature, first + at]));
    // The active row stays when it scrolls out of view, or the focus would be lost.
    if (this.#shown.length > 0) places.set(this.#active, this.#shown.indexOf(this.#active));
    for (const [feature, row] of this.#rows) {
      if (!places.has(feature) && this.#rows.delete(feature)) row.element.remove();
    }
    /** @type {Element | null} */
    let following = null;
    for (const [feature, place] of [...places].sort((a, b) => b[1] - a[1])) {
      /** @type {Row} */
      const row = this.#rows.get(feature) ?? this.#add(feature, following);
      const canFold = !this.#isFiltered && feature.end > feature.index + 1;
      const isOpen = canFold ? !this.#closed.has(feature) : null;
      row.update(this.#facts, isOpen, feature === this.#active, isOpen === false ? this.#folded(feature) : "");
      Object.assign(row.element.style, { top: `${place * ROW_HEIGHT}px`, height: `${ROW_HEIGHT}px` });
      following = row.element;
    }
  }

  /**
   * The user's choices below a feature, or else the best product's parts there.
   * @param {Feature} feature
   */
  #folded({ index, end }) {
    const [below, facts] = [this.#features.slice(index + 1, end).filter(({ json }) => !json.hidden), this.#facts];
    const chosen = below.filter(({ name }) => facts && isChosen(facts.state, name));
    const parts =
      chosen.length > 0 ? chosen : below.filter((at) => at.end === at.index + 1 && facts?.best.has(at.name));
    return parts.length > 0 ? `${chosen.length > 0 ? "chosen" : "best"}: ${shortList(parts)}` : "";
  }

  /**
   * @param {Feature} feature
   * @param {Element | null} following
   */
  #add(feature, following) {
    const row = new Row(feature, this.#model, this.#actions, () => this.#fold(feature, !this.#closed.has(feature)));
    // A phone has no tooltips to show what a row cuts off.
    const tell = () => {
      part("about").textContent = `${feature.title}: ${row.about}`;
      part("about").hidden = !row.about || row.details.scrollWidth <= row.details.clientWidth;
    };
    row.element.addEventListener("click", tell);
    row.element.addEventListener("keyup", tell);
    row.element.addEventListener("focusin", () => {
      if (this.#active === feature) return;
      this.#active = feature;
      this.#draw();
    });
    this.#rows.set(feature, row);
    this.#sheet.insertBefore(row.element, following);
    return row;
  }

  /**
   * @param {Feature} feature
   * @param {boolean} closes
   */
  #fold(feature, closes) {
    if (closes) this.#closed.add(feature);
    else this.#closed.delete(feature);
    this.#list();
  }

  /** @param {KeyboardEvent} event */
  #move(event) {
    if (event.target instanceof HTMLInputElement && event.target.type === "text") return;
    const [active, page] = [this.#active, Math.floor(this.#box.clientHeight / ROW_HEIGHT)];
    const at = this.#shown.indexOf(active);
    const isOpen = this.#rows.get(active)?.element.ariaExpanded;
    const targets = new Map([
      ["ArrowDown", at + 1],
      ["ArrowUp", at - 1],
      ["PageDown", at + page],
      ["PageUp", at - page],
      ["Home", 0],
      ["End", Infinity],
      ["ArrowRight", isOpen === "true" ? at + 1 : at],
      ["ArrowLeft", isOpen === "true" ? at : this.#shown.indexOf(active.parent ?? active)],
    ]);
    const target = targets.get(event.key);
    if (target === undefined) return;
    event.preventDefault();
    if (target === at && isOpen && /Left|Right/.test(event.key)) this.#fold(active, event.key === "ArrowLeft");
    this.#active = this.#shown[Math.max(0, Math.min(target, this.#shown.length - 1))];
    this.#draw();
    const row = this.#rows.get(this.#active);
    row?.input.focus({ preventScroll: true });
    row?.element.scrollIntoView({ block: "nearest" });
  }
}
