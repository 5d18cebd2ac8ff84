//! One option: its picture, its words, what it would add to the price, and its quantity.

import { make, setText } from "../shared/dom.js";
import { hasQuantity, quantityOf } from "./catalogue.js";
import { isEmpty, surprises } from "./clicks.js";
import { Stepper } from "./stepper.js";

/** @typedef {import("../shared/types.js").Product} Product */

export class Card {
  isSelected = false;
  #price = make("span", { className: "price", part: "option-price" });
  #note = make("span", { className: "note" });
  /** @type {Stepper | null} */
  #stepper = null;

  /**
   * @param {import("./catalogue.js").Catalogue} catalogue
   * @param {import("../shared/outline.js").Feature} feature
   * @param {HTMLInputElement | null} input None for a feature that comes with its parent, and only has a quantity.
   * @param {(click: import("./clicks.js").Click) => void} onClick
   */
  constructor(catalogue, feature, input, onClick) {
    this.catalogue = catalogue;
    this.feature = feature;
    this.input = input;
    this.onClick = onClick;
    const text = make("span", { className: "text" }, make("span", { className: "title" }, feature.title), " ");
    const description = catalogue.description(feature);
    if (description) text.append(make("span", { className: "description" }, description), " ");
    text.append(make("span", { className: "effect" }, this.#price, " ", this.#note));
    const face = make(input ? "label" : "div", { className: "face" }, input ?? "", text);
    const src = catalogue.picture(feature);
    if (src) {
      const picture = make("img", { loading: "lazy", decoding: "async", alt: "", part: "picture", src });
      picture.onerror = () => picture.classList.add("missing");
      face.prepend(picture);
    }
    this.element = make("div", { className: "option", part: "option" }, face);
    if (input) input.onchange = () => onClick({ feature, isSelected: input.checked });
  }

  /**
   * @param {Product} product
   * @param {boolean} isSelected
   */
  show(product, isSelected) {
    const { catalogue, feature } = this;
    if (this.input) this.input.checked = isSelected;
    if (isSelected !== this.isSelected) this.element.part.toggle("selected", isSelected);
    this.isSelected = isSelected;
    if (isSelected && hasQuantity(feature)) {
      this.#stepper ??= new Stepper(catalogue, feature, this.onClick);
      this.#stepper.show(quantityOf(feature, product));
      if (!this.#stepper.element.parentNode) this.element.append(this.#stepper.element);
    }
    if (!isSelected) return this.#stepper?.element.remove();
    const each = hasQuantity(feature) && catalogue.priceIn(feature.json.per_unit ?? feature.json.attributes);
    const plain = catalogue.say(this.input ? "selected" : "included");
    this.#tell(each ? catalogue.say("each", { price: catalogue.money(each) }) : plain);
  }

  /** Its price was worked out for another product. */
  outdate() {
    if (!this.isSelected && !this.input?.disabled) this.element.classList.add("outdated");
  }

  /**
   * @param {Product} product
   * @param {import("../shared/types.js").Preview} preview
   */
  showPreview(product, { status, totals, changes }) {
    const { catalogue, feature } = this;
    if (this.isSelected) return;
    if (status === "infeasible") return this.#tell(catalogue.say("unavailable"), "", true);
    if (!totals) return this.#tell("");
    const rise = catalogue.rise(product.totals, totals);
    const price = rise ? catalogue.money(rise, true) : catalogue.say("samePrice");
    const isAlone = isEmpty(surprises(catalogue, changes, [{ feature, isSelected: true }]));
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
