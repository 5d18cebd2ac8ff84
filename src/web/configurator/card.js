//! One option: its picture, its words, what it would add to the price, and its quantity.

import { make, own, setText } from "../shared/dom.js";
import { hasQuantity, quantityOf } from "./catalogue.js";
import { isEmpty, surprises } from "./clicks.js";
import { Stepper } from "./stepper.js";

/** @typedef {import("../shared/types.js").Product} Product */
/** @typedef {import("../shared/outline.js").Feature} Feature */
/** @typedef {import("./catalogue.js").Catalogue} Catalogue */
/** @typedef {import("./clicks.js").Click} Click */

export class Card {
  isSelected = false;
  #price = make("span", { className: "price", part: "option-price" });
  #note = make("span", { className: "note" });

  /**
   * @param {Catalogue} catalogue
   * @param {{title: string, description?: string, picture?: string}} looks
   * @param {HTMLInputElement | null} input None for a feature that comes with its parent.
   * @param {Click} choosing What choosing it asks for.
   * @param {(click: Click) => void} onClick
   */
  constructor(catalogue, { title, description, picture }, input, choosing, onClick) {
    this.catalogue = catalogue;
    this.input = input;
    this.choosing = choosing;
    this.onClick = onClick;
    const text = make("span", { className: "text" }, make("span", { className: "title" }, title), " ");
    if (description) text.append(make("span", { className: "description" }, description), " ");
    text.append(make("span", { className: "effect" }, this.#price, " ", this.#note));
    const face = make(input ? "label" : "div", { className: "face" }, input ?? "", text);
    if (picture) {
      const image = make("img", { loading: "lazy", decoding: "async", alt: "", part: "picture", src: picture });
      image.onerror = () => image.remove();
      face.prepend(image);
    }
    this.element = make("div", { className: "option", part: "option" }, face);
    if (input) input.onchange = () => onClick(input.checked ? choosing : { ...choosing, isSelected: false });
  }

  /**
   * @param {boolean} isSelected
   * @param {string} [caption] In place of its price, while it is selected.
   */
  mark(isSelected, caption = this.catalogue.say(this.input ? "selected" : "included")) {
    if (this.input) this.input.checked = isSelected;
    if (isSelected) this.#tell(caption);
    else if (this.isSelected) this.#tell("");
    if (isSelected !== this.isSelected) this.element.part.toggle("selected", isSelected);
    this.isSelected = isSelected;
  }

  /** Its price was worked out for another product. */
  outdate() {
    if (!this.input?.disabled) this.element.classList.add("outdated");
  }

  /**
   * @param {Product} product
   * @param {Omit<import("../shared/types.js").Preview, "feature">} preview
   */
  showPreview(product, { status, totals, values, changes }) {
    const { catalogue } = this;
    if (status === "infeasible") return this.#tell(catalogue.say("unavailable"), "", true);
    if (!totals) return this.#tell("");
    const rise = catalogue.rise(product.totals, totals);
    const quantity = own(values, this.choosing.feature.name) ?? 1;
    let price = rise ? catalogue.money(rise, true) : catalogue.say("samePrice");
    if (quantity !== 1) price = catalogue.say("priceFor", { price, quantity: catalogue.numerals.amount(quantity) });
    const isAlone = isEmpty(surprises(catalogue, changes, [this.choosing]));
    this.#tell(catalogue.price ? price : "", isAlone ? "" : catalogue.say("changesOthers"));
  }

  /** @param {string} price */
  #tell(price, note = "", isUnavailable = false) {
    setText(this.#price, price);
    setText(this.#note, note);
    this.element.classList.remove("outdated");
    if (this.input) this.input.disabled = isUnavailable;
  }
}

export class FeatureCard extends Card {
  /** @type {Stepper | null} */
  #stepper = null;

  /**
   * @param {Catalogue} catalogue
   * @param {Feature} feature
   * @param {HTMLInputElement | null} input
   * @param {(click: Click) => void} onClick
   */
  constructor(catalogue, feature, input, onClick) {
    const looks = { ...feature, description: catalogue.description(feature), picture: catalogue.picture(feature) };
    super(catalogue, looks, input, { feature, isSelected: true }, onClick);
    this.feature = feature;
  }

  /**
   * @param {Product} product
   * @param {boolean} isSelected
   */
  show(product, isSelected) {
    const { catalogue, feature } = this;
    if (!isSelected || !hasQuantity(feature)) {
      this.#stepper?.element.remove();
      return this.mark(isSelected);
    }
    this.#stepper ??= new Stepper(catalogue, feature, this.onClick);
    this.#stepper.show(quantityOf(feature, product));
    if (!this.#stepper.element.parentNode) this.element.append(this.#stepper.element);
    const each = catalogue.priceIn(feature.json.range ? feature.json.per_unit : feature.json.attributes);
    this.mark(true, each ? catalogue.say("each", { price: catalogue.money(each) }) : undefined);
  }
}
