//! The custom element: its attributes, its part in a form, and opening its model.

import { make, messageOf } from "../shared/dom.js";
import { Latest } from "../shared/latest.js";
import { Numerals } from "../shared/numbers.js";
import { Problem } from "../shared/service.js";
import { productOf, Questions } from "./questions.js";
import { noticeOfChanges, readSaved } from "./saved.js";
import { Shop } from "./shop.js";
import { STYLES } from "./styles.js";
import { speaker } from "./words.js";

/** @typedef {import("../shared/types.js").Basket} Basket */
/** @typedef {import("../shared/types.js").Product} Product */
/** @typedef {import("./saved.js").Saved} Saved */

/**
 * What the route `validate` takes.
 * @param {Product} product
 * @returns {Basket}
 */
function basketOf({ selected, values, counts, instances }) {
  return structuredClone({ selected, values, counts, ...(Object.keys(instances).length > 0 && { instances }) });
}

/**
 * The language that holds where the element stands, also inside other elements' shadows.
 * @param {Element} element
 */
function languageOf(element) {
  for (let at = element; ;) {
    const [marked, root] = [at.closest("[lang]"), at.getRootNode()];
    if (marked || !(root instanceof ShadowRoot)) return marked?.getAttribute("lang") ?? undefined;
    at = root.host;
  }
}

export class Configurator extends HTMLElement {
  static formAssociated = true;
  static observedAttributes = ["model", "price", "goal", "show", "currency", "picture", "basket", "words", "lang"];

  #internals = this.attachInternals();
  #opening = new Latest();
  #notices = make("div", { role: "status" });
  #body = make("fieldset", { className: "body" });
  #message = make("p", { className: "message", part: "message", role: "alert", tabIndex: -1 });
  /** @type {Shop | null} */
  #shop = null;
  /** @type {Saved | null} What the next opening starts from: the last product, or a basket from the page. */
  #saved = null;
  /** @type {Parameters<typeof speaker>[0]} */
  #words = {};
  /** @type {HeadersInit | undefined} */
  #headers;
  #isOpeningDue = false;
  /** The model that was last found to be gone, so that one that stays gone is not opened for ever. */
  #goneId = "";

  constructor() {
    super();
    const shadow = this.attachShadow({ mode: "open" });
    // Unlike a style element, a constructed sheet needs nothing of the page's content security policy.
    shadow.adoptedStyleSheets = [STYLES];
    shadow.append(this.#notices, this.#body, this.#message);
    this.#message.onclick = () => this.#tell("");
  }

  connectedCallback() {
    // A page may have set these before the element was defined, which hides the accessors.
    for (const property of ["basket", "words", "headers"]) {
      if (!Object.hasOwn(this, property)) continue;
      const value = Reflect.get(this, property);
      Reflect.deleteProperty(this, property);
      Reflect.set(this, property, value);
    }
    this.#openSoon();
  }

  disconnectedCallback() {
    this.#opening.cancel();
    this.#shop?.close();
  }

  /**
   * @param {string} name
   * @param {string | null} before
   * @param {string | null} text
   */
  attributeChangedCallback(name, before, text) {
    if (name === "basket") this.basket = text;
    if (name === "words") this.#attempt("words", () => (this.words = JSON.parse(text || "{}")));
    if (name === "model" && before !== null && before !== text) this.basket = this.getAttribute("basket");
    this.#openSoon();
  }

  formResetCallback() {
    this.basket = this.getAttribute("basket");
  }

  /** @param {string} state */
  formStateRestoreCallback(state) {
    this.basket = state;
  }

  /** @param {boolean} isDisabled */
  formDisabledCallback(isDisabled) {
    this.#body.disabled = isDisabled;
  }

  /** @returns {Basket | null} */
  get basket() {
    return this.#shop ? basketOf(this.#shop.product) : null;
  }

  /** @param {unknown} saved A basket or the `detail` of a `change` event, as it is or as JSON. None gives the defaults. */
  set basket(saved) {
    this.#saved = null;
    this.#attempt("basket", () => (this.#saved = readSaved(saved)));
    this.#openSoon();
  }

  get totals() {
    return this.#shop ? { ...this.#shop.product.totals } : null;
  }

  get words() {
    return this.#words;
  }

  set words(words) {
    this.#words = words ?? {};
    this.#openSoon();
  }

  /** Sent with every request. A page behind a login may put a key here; a public one must not. */
  get headers() {
    return this.#headers;
  }

  set headers(headers) {
    this.#headers = headers;
    this.#openSoon();
  }

  get #say() {
    return speaker(this.#words);
  }

  /**
   * @param {string} attribute
   * @param {() => void} read
   */
  #attempt(attribute, read) {
    try {
      read();
    } catch (error) {
      console.error(`featurefit-configurator: "${attribute}" is ignored: ${messageOf(error)}`);
    }
  }

  /** Several attributes that are set together open the model once. */
  #openSoon() {
    if (this.#isOpeningDue) return;
    this.#isOpeningDue = true;
    queueMicrotask(() => {
      this.#isOpeningDue = false;
      if (this.isConnected) this.#open();
    });
  }

  #open() {
    const saved = this.#saved;
    this.#shop?.close();
    this.#setPending("loading");
    this.#body.inert = this.#shop !== null;
    if (!this.#shop) this.#body.replaceChildren(make("p", { className: "hint" }, this.#say("loading")));
    const load = async (/** @type {AbortSignal} */ signal) => {
      const model = this.getAttribute("model");
      if (!model) throw new Error('the attribute "model" is missing');
      const questions = await Questions.open(model, this.#settings(), this.#connection(), signal);
      const product = productOf(await questions.nearest(saved?.basket ?? null, signal));
      if (!product) throw new Error("no product was found");
      return { questions, product };
    };
    this.#opening.run(
      load,
      ({ questions, product }) => this.#start(questions, product, saved),
      (error) => this.#failToOpen(error),
    );
  }

  /** @returns {import("./catalogue.js").Settings} */
  #settings() {
    return {
      price: this.getAttribute("price"),
      goal: this.getAttribute("goal"),
      show: this.getAttribute("show"),
      currency: this.getAttribute("currency"),
      picture: this.getAttribute("picture"),
      numerals: new Numerals(languageOf(this)),
      say: this.#say,
    };
  }

  /** @returns {import("./questions.js").Connection} */
  #connection() {
    const busy = this.#say("busy");
    return {
      headers: this.#headers,
      onRetry: () => this.#tell(busy),
      onReply: () => this.#message.textContent === busy && this.#tell(""),
    };
  }

  /**
   * @param {Questions} questions
   * @param {Product} product
   * @param {Saved | null} saved
   */
  #start(questions, product, saved) {
    const { catalogue } = questions;
    this.#shop = new Shop(questions, product, {
      onSettled: (shown, isNew) => this.#publish(catalogue.id, shown, isNew),
      onUnsettled: () => this.#setPending("updating"),
      onRefusal: (message) => this.#tell(message),
      onFailure: (error) => this.#fail(error, catalogue.id),
    });
    this.#notices.replaceChildren((saved && noticeOfChanges(catalogue, saved, product)) ?? "");
    this.#body.replaceChildren(this.#shop.element);
    this.#body.inert = false;
    this.#shop.adopt(product);
  }

  /**
   * Keeps the form from being sent with another product than the one that the customer sees.
   * @param {"loading" | "updating" | "failed"} reason
   */
  #setPending(reason) {
    this.#tell("");
    this.#internals.setValidity({ customError: true }, this.#say(reason), this.#message);
  }

  /**
   * @param {string} model
   * @param {Product} product
   * @param {boolean} isNew
   */
  #publish(model, product, isNew) {
    this.#internals.setValidity({});
    if (!isNew) return;
    const { totals, adjustments } = product;
    this.#saved = { basket: basketOf(product), totals };
    this.#internals.setFormValue(JSON.stringify(this.#saved.basket), JSON.stringify(this.#saved));
    const detail = structuredClone({ model, ...this.#saved, adjustments });
    this.dispatchEvent(new CustomEvent("change", { detail, bubbles: true, composed: true }));
  }

  /** @param {string} message */
  #tell(message) {
    this.#message.textContent = message;
  }

  /**
   * @param {unknown} error
   * @param {string} id Of the model that was asked.
   */
  #fail(error, id) {
    // A shop that deletes yesterday's prices has a newer model of the same name.
    const isGone = error instanceof Problem && [401, 404].includes(error.status);
    if (isGone && id !== this.#goneId) {
      this.#goneId = id;
      return this.#open();
    }
    this.#report(error);
    this.#tell(this.#say("failed"));
  }

  /** @param {unknown} error */
  #failToOpen(error) {
    // A saved basket that the service cannot read must not keep the shop shut.
    if (error instanceof Problem && error.status === 422 && this.#saved) {
      this.#report(error);
      return void (this.basket = null);
    }
    const retry = make("button", { type: "button", part: "button" }, this.#say("retry"));
    retry.onclick = () => this.#open();
    const notice = make("div", { className: "notice", part: "notice", role: "alert" });
    notice.append(make("p", {}, this.#say("failed")), retry);
    this.#shop = null;
    this.#body.replaceChildren(notice);
    this.#body.inert = false;
    this.#internals.setFormValue(null);
    this.#setPending("failed");
    this.#report(error);
  }

  /**
   * The cause is for the page's author, and not for the customer.
   * @param {unknown} error
   */
  #report(error) {
    const isBlocked = error instanceof TypeError;
    const hint = isBlocked ? ` Is ${location.origin} in FEATUREFIT_CORS_ORIGINS, and the service in connect-src?` : "";
    console.error(`featurefit-configurator: ${messageOf(error)}.${hint}`);
  }
}
