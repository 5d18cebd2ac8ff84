//! The click loop: each change of the choices asks `propagate` and `solve`, and shows what they say.

import { make, messageOf, own } from "../shared/dom.js";
import { Latest } from "../shared/latest.js";
import { showAlternatives } from "./alternatives.js";
import { ask } from "./api.js";
import { Chart } from "./chart.js";
import { offerDownloads } from "./downloads.js";
import { buildGoal, isBenefit } from "./goal.js";
import { complain, find, notify, part } from "./page.js";
import { conflictInWords, showConflict, showCount, showMessage, showProduct, standingOf } from "./result.js";
import { demands, edited, encode, hasPreferences, isChosen, problem, release, request } from "./state.js";
import { Tree } from "./tree.js";
import { markDropped, showWishes } from "./wishes.js";

/**
 * @typedef {import("./state.js").State} State
 * @typedef {import("../shared/outline.js").Feature} Feature
 * @typedef {import("../shared/types.js").Product} Product
 * @typedef {import("../shared/types.js").Propagation} Propagation
 */

/** Browsers limit how often the address may change. */
const ADDRESS_DELAY_MS = 150;

export class Explorer {
  /** @type {State[]} */
  #undos = [];
  #gesture = "";
  #addressTimer = 0;
  #propagations = new Latest({ keepsOldest: true });
  #solves = new Latest({ keepsOldest: true });
  #explanations = new Latest();
  /** @type {import("./tree-row.js").Facts} */
  #facts;

  /**
   * @param {import("./model.js").Model} model
   * @param {State} state
   */
  constructor(model, state) {
    this.model = model;
    this.#facts = { state, verdicts: new Map(), best: new Map(), values: {} };
    this.tree = new Tree(model, {
      choose: (feature) => this.#choose(feature),
      exclude: ({ name }) =>
        this.change((next) => {
          const wasExcluded = next.exclude.has(name);
          release(next, name);
          if (!wasExcluded) next.exclude.add(name);
        }),
      wish: ({ name }) => this.change(({ wishes }) => wishes.delete(name) || wishes.add(name)),
      quantify: ({ name, json }, quantity) =>
        this.change((next) => {
          const quantities = json.range ? next.values : next.counts;
          if (Number.isNaN(quantity)) quantities.delete(name);
          else quantities.set(name, quantity);
        }),
      explain: (feature) => this.#explain(feature),
    });
    this.showGoal = buildGoal(model, this.change);
    this.chart = new Chart(model.summary, (point, attribute, side) => {
      this.change((next) => next.limits.set(attribute, { side, value: own(point.totals, attribute) ?? 0 }));
      // A point knows nothing of these, so the solve's answer must stand.
      if (hasPreferences(this.#facts.state) || this.#facts.state.hasAlternatives) return;
      this.#solves.cancel();
      this.#showAnswer(JSON.stringify(point), this.#facts.state, true);
    });
    part("undo").onclick = () => this.undo();
    part("reset").onclick = () =>
      this.change(({ include, exclude, counts, values, wishes, limits }) => {
        for (const names of [include, exclude, counts, values, wishes, limits]) names.clear();
      });
    showMessage("Solving…");
    this.apply(state);
  }

  /** @type {import("./state.js").Change} */
  change = (edit, gesture = "") => {
    if (!gesture || gesture !== this.#gesture) this.#undos.push(this.#facts.state);
    this.#gesture = gesture;
    this.apply(edited(this.#facts.state, edit));
  };

  undo() {
    const earlier = this.#undos.pop();
    this.#gesture = "";
    if (earlier) this.apply(earlier);
  }

  close() {
    [this.#propagations, this.#solves, this.#explanations].forEach((requests) => requests.cancel());
    this.chart.clear("");
    clearTimeout(this.#addressTimer);
  }

  /** @param {State} state */
  apply(state) {
    const { attributes } = this.model.summary;
    if (!state.objective && attributes.length > 0) {
      state.objective = attributes.findLast(isBenefit) ?? attributes[0];
      state.direction = isBenefit(state.objective) ? "maximize" : "minimize";
    }
    this.#facts.state = state;
    clearTimeout(this.#addressTimer);
    this.#addressTimer = setTimeout(
      () => history.replaceState(null, "", encode(state)),
      this.#gesture ? ADDRESS_DELAY_MS : 0,
    );
    notify("");
    this.#explanations.cancel();
    part("why").hidden = true;
    find("undo", HTMLButtonElement).disabled = this.#undos.length === 0;
    this.tree.show(this.#facts);
    this.showGoal(state);
    showWishes(state, this.model, this.change);
    this.chart.show(state);
    this.#propagations.run(
      (signal) => ask(state.model, "propagate", demands(state), signal),
      (text) => this.#showPropagation(JSON.parse(text)),
      complain,
    );
    part("result").ariaBusy = "true";
    this.#solves.run(
      (signal) => ask(state.model, "solve", request(state), signal),
      (text, isNewest) => this.#showAnswer(text, state, isNewest),
      (error) => this.#showFailure(error),
    );
  }

  /** @param {Propagation} propagation */
  #showPropagation(propagation) {
    const { count, conflict } = propagation;
    const { selected, deselected, over_limit } = conflict ? this.model.unchosen : propagation;
    const verdicts = (this.#facts.verdicts = new Map());
    for (const [verdict, names] of Object.entries({ selected, deselected, over: over_limit })) {
      names?.forEach((name) => verdicts.set(name, verdict));
    }
    this.tree.show(this.#facts);
    showCount(count);
  }

  /**
   * @param {string} json
   * @param {State} state What it answers.
   * @param {boolean} isNewest
   */
  #showAnswer(json, state, isNewest) {
    /** @type {import("../shared/types.js").Answer} */
    const answer = JSON.parse(json);
    part("result").ariaBusy = String(!isNewest);
    if (!answer.selected) {
      this.#markInTree(null);
      if (answer.conflict) showConflict(answer.conflict, this.model, this.change);
      else showMessage("No product was found within these limits, though there may be one. Try loosening them.");
      return;
    }
    const products = [/** @type {Product} */ (answer), ...(answer.alternatives ?? [])];
    const show = (/** @type {number} */ place) => {
      const product = products[place];
      this.#markInTree(product);
      showProduct(product, place ? `alternative ${place}` : standingOf(answer, state), state, this.model);
      offerDownloads({ json: place ? JSON.stringify(product) : json, product, counts: this.#facts.best }, this.model);
    };
    show(0);
    showAlternatives(products, state, this.model, show);
    if (isNewest) markDropped(answer);
  }

  /** @param {Product | null} product */
  #markInTree(product) {
    this.#facts.best = new Map(product?.selected.map((name) => [name, own(product.counts, name) ?? 1]));
    this.#facts.values = product?.values ?? {};
    this.tree.show(this.#facts);
  }

  /** @param {unknown} error */
  #showFailure(error) {
    this.#markInTree(null);
    showMessage(`There is no answer: ${messageOf(error)}`);
    part("result").ariaBusy = "false";
  }

  /** @param {Feature} feature */
  #choose(feature) {
    const [{ name, group, parent }, { state, verdicts }, { features }] = [feature, this.#facts, this.model];
    if (isChosen(state, name)) {
      this.change((next) => release(next, name));
    } else if (verdicts.get(name) === "selected") {
      this.tree.show(this.#facts);
      this.#explain(feature);
    } else {
      // A radio button replaces what was chosen in or below its rivals.
      const siblings = group?.kind === "alternative" && parent ? features.slice(parent.index, parent.end) : [];
      const rivals = siblings.filter((other) => other.group === group && other !== feature);
      this.change((next) => {
        for (const replaced of rivals.flatMap(({ index, end }) => features.slice(index, end))) {
          if (isChosen(next, replaced.name)) release(next, replaced.name);
        }
        release(next, name);
        next.include.add(name);
      });
    }
  }

  /**
   * The reason for a verdict is the conflict that the opposite choice would make.
   * @param {Feature} feature
   */
  #explain({ name, title }) {
    const verdict = this.#facts.verdicts.get(name);
    const opposite = edited(this.#facts.state, (next) =>
      (verdict === "selected" ? next.exclude : next.include).add(name),
    );
    const [route, body] = verdict === "over" ? ["solve", problem(opposite)] : ["propagate", demands(opposite)];
    this.#explanations.run(
      (signal) => ask(opposite.model, route, body, signal),
      (text) => {
        const { conflict } = JSON.parse(text);
        const reason = conflict ? conflictInWords(conflict) : "No reason was found.";
        part("why").replaceChildren(make("strong", {}, `${title}: `), reason);
        part("why").hidden = false;
      },
      complain,
    );
  }
}
