//! The click loop: each change of the choices asks `propagate` and `solve`, and shows what they say.

import { Latest, ask, call, modelPath } from "./api.js";
import { Chart } from "./chart.js";
import { complain, find, make, messageOf, notify, own, part } from "./dom.js";
import { offerDownloads } from "./downloads.js";
import { flatten } from "./features.js";
import { buildGoal, isBenefit } from "./goal.js";
import { listModels, wireLibrary } from "./library.js";
import { showAnswer, showConflict, showCount, showMessage } from "./result.js";
import { decode, demands, edited, encode, request } from "./state.js";
import { Tree } from "./tree.js";

/**
 * @typedef {import("./state.js").State} State
 * @typedef {import("./features.js").Feature} Feature
 * @typedef {import("./types.js").Propagation} Propagation
 * @typedef {import("./types.js").Summary} Summary
 */

/** Browsers limit how often the address may change. */
const ADDRESS_DELAY_MS = 150;

/** One open model. */
class Configurator {
  /** @type {State[]} */
  #undos = [];
  #gesture = "";
  #addressTimer = 0;
  #propagations = new Latest();
  #solves = new Latest();
  #explanations = new Latest();
  /** @type {import("./tree-row.js").Facts} */
  #facts;

  /**
   * @param {Summary} summary
   * @param {Feature[]} features
   * @param {Propagation} unchosen What holds before any choice.
   * @param {State} state
   */
  constructor(summary, features, unchosen, state) {
    this.summary = summary;
    this.features = features;
    this.unchosen = unchosen;
    this.ranges = unchosen.ranges ?? {};
    this.#facts = { state, verdicts: new Map(), best: new Map() };
    this.tree = new Tree(features, {
      choose: (feature) => this.#choose(feature),
      exclude: ({ name }) =>
        this.change((next) => {
          if (!next.exclude.delete(name)) next.exclude.add(name);
          [next.include, next.counts].forEach((names) => names.delete(name));
        }),
      count: ({ name }, count) =>
        this.change((next) => (count === null ? next.counts.delete(name) : next.counts.set(name, count))),
      explain: (feature) => this.#explain(feature),
    });
    this.showGoal = buildGoal(summary, features, this.ranges, this.change);
    this.chart = new Chart(summary, (point, attribute, side) => {
      this.change((next) => next.limits.set(attribute, { side, value: own(point.totals, attribute) ?? 0 }));
      this.#solves.cancel();
      this.#showAnswer(JSON.stringify(point), this.#facts.state, true);
    });
    part("undo").onclick = () => this.undo();
    part("reset").onclick = () =>
      this.change((next) => [next.include, next.exclude, next.counts, next.limits].forEach((names) => names.clear()));
    showMessage(summary.attributes.length > 0 ? "Solving…" : "");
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
    const { attributes } = this.summary;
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
    this.chart.show(state);
    this.#propagations.run(
      (signal) => ask(state.model, "propagate", demands(state), signal),
      (text) => this.#showPropagation(JSON.parse(text)),
    );
    if (state.objective) {
      part("result").ariaBusy = "true";
      this.#solves.run(
        (signal) => ask(state.model, "solve", request(state), signal),
        (text, isNewest) => this.#showAnswer(text, state, isNewest),
        (error) => this.#showFailure(error),
      );
    }
  }

  /** @param {Propagation} propagation */
  #showPropagation(propagation) {
    const { count, conflict } = propagation;
    const { selected, deselected, over_limit } = conflict ? this.unchosen : propagation;
    const verdicts = (this.#facts.verdicts = new Map());
    for (const [verdict, names] of Object.entries({ selected, deselected, over: over_limit })) {
      names?.forEach((name) => verdicts.set(name, verdict));
    }
    this.tree.show(this.#facts);
    showCount(count);
    if (this.#facts.state.objective) return;
    if (conflict) showConflict(conflict, this.features, this.change);
    else
      showMessage("This model has no numbers to optimise. Drop a CSV table on the page, with a row for each feature.");
  }

  /**
   * @param {string} json
   * @param {State} state What it answers.
   * @param {boolean} isNewest
   */
  #showAnswer(json, state, isNewest) {
    /** @type {import("./types.js").Answer} */
    const answer = JSON.parse(json);
    this.#facts.best = new Map(answer.selected?.map((name) => [name, own(answer.counts, name) ?? 1]));
    this.tree.show(this.#facts);
    if (answer.conflict) showConflict(answer.conflict, this.features, this.change);
    else if (answer.selected) showAnswer(answer, state, this.features, this.summary.units, this.ranges);
    else showMessage("No product was found within these limits, though there may be one. Try loosening them.");
    offerDownloads({ json, answer, counts: this.#facts.best }, this.features, this.summary);
    part("result").ariaBusy = String(!isNewest);
  }

  /** @param {unknown} error */
  #showFailure(error) {
    this.#facts.best = new Map();
    this.tree.show(this.#facts);
    showMessage(`There is no answer: ${messageOf(error)}`);
    part("result").ariaBusy = "false";
  }

  /** @param {Feature} feature */
  #choose(feature) {
    const [{ name, group, parent }, { state, verdicts }] = [feature, this.#facts];
    if (state.include.has(name) || state.counts.get(name)) {
      this.change((next) => [next.include.delete(name), next.counts.delete(name)]);
    } else if (verdicts.get(name) === "selected") {
      this.tree.show(this.#facts);
      this.#explain(feature);
    } else {
      // A radio button replaces what was chosen in or below its rivals.
      const siblings = group?.kind === "alternative" && parent ? this.features.slice(parent.index, parent.end) : [];
      const rivals = siblings.filter((other) => other.group === group && other !== feature);
      this.change((next) => {
        for (const replaced of rivals.flatMap(({ index, end }) => this.features.slice(index, end))) {
          next.include.delete(replaced.name);
          next.counts.delete(replaced.name);
        }
        next.exclude.delete(name);
        next.counts.delete(name);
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
    const [route, body] = verdict === "over" ? ["solve", request(opposite)] : ["propagate", demands(opposite)];
    this.#explanations.cancel();
    this.#explanations.run(
      (signal) => ask(opposite.model, route, body, signal),
      (text) => {
        part("why").replaceChildren(
          make("strong", {}, `${title}: `),
          JSON.parse(text).conflict?.message ?? "No reason was found.",
        );
        part("why").hidden = false;
      },
    );
  }
}

/** @type {Configurator | null} */
let current = null;
const openings = new Latest();

/** @param {Summary} summary */
function showHeading({ name, warnings }) {
  part("title").textContent = name ?? "Features";
  document.title = name ? `${name} · featurefit` : "featurefit";
  const list = make("ul", {}, ...warnings.map(({ message }) => make("li", {}, message)));
  part("warnings").replaceChildren(
    make("summary", {}, `${warnings.length} ${warnings.length === 1 ? "note" : "notes"} from the upload`),
    list,
  );
  part("warnings").hidden = warnings.length === 0;
}

function followAddress() {
  const state = decode(location.hash);
  if (current?.summary.id === state.model) return current.change((next) => Object.assign(next, state));
  current?.close();
  current = null;
  openings.cancel();
  [part("workspace").hidden, part("welcome").hidden] = [true, false];
  notify(state.model ? "Opening…" : "", true);
  if (!state.model) return listModels(null).catch(complain);
  const path = modelPath(state.model);
  return openings.run(
    (signal) =>
      Promise.all([
        call(path, { signal }),
        call(`${path}/export`, { signal }),
        ask(state.model, "propagate", {}, signal),
      ]),
    (texts) => {
      const [summary, model, unchosen] = texts.map((text) => JSON.parse(text));
      [part("workspace").hidden, part("welcome").hidden] = [false, true];
      showHeading(summary);
      current = new Configurator(summary, flatten(model.root, summary.units), unchosen, state);
      listModels(summary).catch(complain);
    },
    (error) => {
      complain(error);
      listModels(null).catch(complain);
    },
  );
}

wireLibrary(() => current?.summary.id ?? "");
part("ticker").onclick = () => part("outcome").scrollIntoView();
window.onhashchange = followAddress;
document.onkeydown = (event) => {
  const isTyping =
    event.target instanceof HTMLInputElement && ["search", "number", "password"].includes(event.target.type);
  if ((event.ctrlKey || event.metaKey) && event.key === "z" && !isTyping) current?.undo();
};
followAddress();
