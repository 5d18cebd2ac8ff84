//! Everything that the element asks of the service.

import { modelPath, send } from "../shared/service.js";
import { Catalogue, hasQuantity, quantityOf } from "./catalogue.js";
import { authorsMessages } from "./changes.js";
import { demandsOf } from "./clicks.js";

/** @typedef {import("../shared/types.js").Answer} Answer */
/** @typedef {import("../shared/types.js").Basket} Basket */
/** @typedef {import("../shared/types.js").Product} Product */
/** @typedef {import("./clicks.js").Click} Click */
/** @typedef {{headers?: HeadersInit, onRetry: () => void, onReply: () => void}} Connection */

const ID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
/** Opening gives up after these, and offers to try again. A customer's click never does. */
const OPENING_RETRIES = 3;
/** Swapping one option changes two features, so this makes an alternative more than one swap away. */
const TELLING_DIFFERENCE = 3;
/** A request may have 200 wishes, and some are needed for clicks. */
const MOST_KEPT_QUANTITIES = 50;

/**
 * @param {Answer} answer
 * @returns {Product | null}
 */
export const productOf = (answer) => (answer.selected ? /** @type {Product} */ (answer) : null);

/** @param {Basket} basket */
const near = ({ selected, values, counts }) => ({ selected, values, counts });

export class Questions {
  #connection;

  /**
   * @param {Catalogue} catalogue
   * @param {Connection} connection
   */
  constructor(catalogue, connection) {
    this.catalogue = catalogue;
    this.#connection = connection;
    this.cheapest = catalogue.price ? { minimize: catalogue.price } : {};
  }

  /**
   * @param {string} model An id, or a name for the newest model of that name.
   * @param {import("./catalogue.js").Settings} settings
   * @param {Connection} connection
   * @param {AbortSignal} signal
   */
  static async open(model, settings, connection, signal) {
    /** @type {(path: string, options?: RequestInit) => Promise<any>} */
    const read = async (path, options) => {
      const { headers } = connection;
      return JSON.parse(await send(path, { headers, signal, ...options }, { retries: OPENING_RETRIES }));
    };
    const named = () => read(`models?${new URLSearchParams({ name: model, limit: "1" })}`);
    const summary = ID.test(model) ? await read(modelPath(model)) : (await named()).models[0];
    if (!summary) throw new Error(`no model is named "${model}", or it was not uploaded as public`);
    const path = modelPath(summary.id);
    const [json, reach] = await Promise.all([
      read(`${path}/export`),
      read(`${path}/propagate`, { method: "POST", body: "{}" }),
    ]);
    return new Questions(new Catalogue(summary, json, reach.values ?? {}, settings), connection);
  }

  /**
   * @param {string} route
   * @param {object} request
   * @param {AbortSignal} signal
   */
  async #ask(route, request, signal) {
    const { headers, onRetry, onReply } = this.#connection;
    const options = { method: "POST", body: JSON.stringify(request), headers, signal };
    const text = await send(`${modelPath(this.catalogue.id)}/${route}`, options, { retries: Infinity, onRetry });
    onReply();
    return JSON.parse(text);
  }

  /** @type {(request: object, signal: AbortSignal) => Promise<Answer>} */
  #solve = (request, signal) => this.#ask("solve", request, signal);

  /**
   * To `near`, giving up all four of something is a smaller change than keeping three. To a customer it is not.
   * @param {Basket} basket
   * @param {Click[]} [clicks] Wishes that come first.
   */
  #from(basket, clicks = []) {
    const { catalogue } = this;
    const counted = catalogue.named(basket.selected).filter((own) => hasQuantity(own) && catalogue.isChoice(own));
    const kept = counted.slice(0, MOST_KEPT_QUANTITIES).map(({ name }) => ({ include: [name] }));
    return { ...this.cheapest, near: near(basket), prefer: [...clicks.map((click) => demandsOf(click)), ...kept] };
  }

  /**
   * @param {Basket | null} basket With none, the model's defaults.
   * @param {AbortSignal} signal
   */
  nearest(basket, signal) {
    return this.#solve(basket ? this.#from(basket) : { ...this.cheapest, near: { default: true } }, signal);
  }

  /**
   * @param {Basket} basket
   * @param {Click[]} clicks The newest first. It must hold, and the others are kept if they can be.
   * @param {AbortSignal} signal
   */
  async after(basket, [newest, ...earlier], signal) {
    const request = this.#from(basket, earlier);
    const exact = await this.#solve({ ...request, ...demandsOf(newest) }, signal);
    if (exact.selected || !newest.side) return exact;
    const loose = await this.#solve({ ...request, ...demandsOf(newest, true) }, signal);
    return loose.selected ? loose : exact;
  }

  /**
   * What the author says of the rules that stand between a click and leaving the rest as it is.
   * @param {Basket} basket
   * @param {Click} click
   * @param {ReturnType<typeof import("./clicks.js").surprises>} forced
   * @param {AbortSignal} signal
   */
  async reason(basket, click, { added, removed, changed }, signal) {
    const kept = changed.map((feature) => ({ feature, isSelected: true, quantity: quantityOf(feature, basket) }));
    const all = [click, ...kept].map((one) => demandsOf(one));
    const request = {
      include: [...all.flatMap(({ include }) => include ?? []), ...removed.map(({ name }) => name)],
      exclude: [...all.flatMap(({ exclude }) => exclude ?? []), ...added.map(({ name }) => name)],
      values: Object.fromEntries(all.flatMap(({ values }) => Object.entries(values ?? {}))),
      counts: Object.fromEntries(all.flatMap(({ counts }) => Object.entries(counts ?? {}))),
    };
    return authorsMessages((await this.#ask("propagate", request, signal)).conflict);
  }

  /**
   * @param {Basket} basket
   * @param {string[]} features
   * @param {AbortSignal} signal
   * @returns {Promise<import("../shared/types.js").Preview[]>}
   */
  async previews(basket, features, signal) {
    return (await this.#ask("preview", { ...this.#from(basket), features }, signal)).previews;
  }

  /**
   * The best product for a budget and two alternatives, or else the cheapest product of all.
   * @param {number} budget
   * @param {AbortSignal} signal
   * @returns {Promise<{products: Product[], isWithin: boolean}>}
   */
  async offers(budget, signal) {
    const { goal, price = "" } = this.catalogue;
    const request = { maximize: goal, limits: { [price]: budget }, then: [this.cheapest] };
    const ask = (/** @type {number} */ differ) =>
      this.#solve({ ...request, alternatives: { count: 2, differ } }, signal);
    let answer = await ask(TELLING_DIFFERENCE);
    if (answer.selected && answer.alternatives.length < 2) answer = await ask(1);
    const best = productOf(answer) ?? productOf(await this.#solve(this.cheapest, signal));
    const products = best ? [best, ...answer.alternatives] : [];
    return { products, isWithin: this.catalogue.priceIn(best?.totals) <= budget };
  }
}
