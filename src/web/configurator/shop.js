//! The configurator for one model: it holds the product, and turns clicks into the next one.

import { make } from "../shared/dom.js";
import { Latest } from "../shared/latest.js";
import { Budget } from "./budget.js";
import { authorsMessages, clickInWords, inWords } from "./changes.js";
import { isEmpty, surprises } from "./clicks.js";
import { Confirmation } from "./confirmation.js";
import { productOf } from "./questions.js";
import { Sections } from "./sections.js";
import { Summary } from "./summary.js";

/** @typedef {import("../shared/types.js").Product} Product */
/** @typedef {import("./clicks.js").Click} Click */
/**
 * @typedef {object} Listener
 * @property {(product: Product, isNew: boolean) => void} onSettled The page shows this product, and nothing else.
 * @property {() => void} onUnsettled It shows a click that is not answered yet.
 * @property {(message: string) => void} onRefusal
 * @property {(error: unknown) => void} onFailure
 */

/** The first prices come soon, and each call stays within what a caller with no key may ask. */
const PREVIEWS_A_CALL = 100;

export class Shop {
  /** @type {Click[]} Those that are not answered yet, the newest first. */
  #clicks = [];
  #solves = new Latest();
  #previews = new Latest();
  #reasons = new Latest();

  /**
   * @param {import("./questions.js").Questions} questions
   * @param {Product} product
   * @param {Listener} listener
   */
  constructor(questions, product, listener) {
    const { catalogue } = questions;
    this.questions = questions;
    this.product = product;
    this.listener = listener;
    this.sections = new Sections(catalogue, (click) => this.#click(click));
    this.summary = new Summary(catalogue);
    this.confirmation = new Confirmation(catalogue);
    this.budget = catalogue.goal ? new Budget(questions, (offer) => this.adopt(offer), listener.onFailure) : null;
    const choices = make("div", { className: "choices" }, this.budget?.element ?? "", this.sections.element);
    choices.append(this.summary.bar);
    this.element = make("div", { className: "shop" }, choices, this.summary.element, this.confirmation.element);
  }

  /** @param {Product} product */
  adopt(product) {
    this.product = product;
    this.summary.show(product);
    this.budget?.mark(product);
    this.#settle(true);
    this.#priceOptions();
  }

  /** Drops all that is under way. */
  close() {
    for (const line of [this.#solves, this.#previews, this.#reasons, this.budget]) line?.cancel();
    this.confirmation.withdraw();
  }

  /** Shows the product as it is, and forgets the clicks that did not lead to it. */
  #settle(isNew = false) {
    this.#clicks = [];
    this.#solves.cancel();
    this.#reasons.cancel();
    this.confirmation.withdraw();
    this.sections.show(this.product);
    this.listener.onSettled(this.product, isNew);
  }

  /**
   * A click that comes before the last one is answered must not undo it, so the request carries both.
   * @param {Click} click
   */
  #click(click) {
    const clicks = [click, ...this.#clicks.filter(({ feature }) => feature !== click.feature)];
    this.#clicks = clicks;
    this.listener.onUnsettled();
    this.#solves.run(
      (signal) => this.questions.after(this.product, clicks, signal),
      (answer) => this.#answer(answer, clicks),
      (error) => {
        this.#settle();
        this.listener.onFailure(error);
      },
    );
  }

  /**
   * @param {import("../shared/types.js").Answer} answer
   * @param {Click[]} clicks
   */
  #answer(answer, [newest, ...earlier]) {
    const { catalogue } = this.questions;
    const next = productOf(answer);
    if (!next) {
      this.#settle();
      // The earlier clicks were not at fault.
      earlier.toReversed().forEach((click) => this.#click(click));
      return this.listener.onRefusal(authorsMessages(answer.conflict) || catalogue.say("impossible"));
    }
    const kept = [newest, ...earlier.filter((_, place) => !answer.dropped.includes(place))];
    const forced = surprises(catalogue, next.changes, kept);
    if (isEmpty(forced)) return this.adopt(next);
    const lines = inWords(catalogue, forced, this.product, next);
    const onAnswer = (/** @type {boolean} */ isAccepted) => (isAccepted ? this.adopt(next) : this.#settle());
    this.confirmation.ask(clickInWords(catalogue, newest, next), lines, this.product.totals, next.totals, onAnswer);
    this.#reasons.run(
      (signal) => this.questions.reason(this.product, newest, forced, signal),
      (reason) => this.confirmation.explain(reason),
      // The question stands without its reason.
      () => {},
    );
  }

  #priceOptions() {
    const { product } = this;
    const cards = this.sections.unselected();
    for (const card of cards) card.outdate();
    const priceAll = async (/** @type {AbortSignal} */ signal) => {
      const features = cards.filter(({ choosing }) => choosing.isSelected);
      for (let first = 0; first < features.length; first += PREVIEWS_A_CALL) {
        const some = features.slice(first, first + PREVIEWS_A_CALL);
        const names = some.map(({ choosing }) => choosing.feature.name);
        const previews = await this.questions.previews(product, names, signal);
        signal.throwIfAborted();
        some.forEach((card, place) => card.showPreview(product, previews[place]));
      }
      // A preview can only add a feature, so giving one up takes a solve.
      for (const card of cards.filter(({ choosing }) => !choosing.isSelected)) {
        const answer = await this.questions.after(product, [card.choosing], signal);
        signal.throwIfAborted();
        card.showPreview(product, answer);
      }
    };
    this.#previews.run(priceAll, () => {}, this.listener.onFailure);
  }
}
