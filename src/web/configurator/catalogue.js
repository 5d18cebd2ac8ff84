//! A model as a shop shows it: its features, their pictures and prices, and the page's way of writing numbers.

import { own } from "../shared/dom.js";
import { plus, times } from "../shared/numbers.js";
import { outline } from "../shared/outline.js";

/** @typedef {import("../shared/outline.js").Feature} Feature */
/** @typedef {import("../shared/types.js").Product} Product */
/**
 * @typedef {object} Settings The element's attributes.
 * @property {string | null} price
 * @property {string | null} goal
 * @property {string | null} show
 * @property {string | null} currency
 * @property {string | null} picture
 * @property {import("../shared/numbers.js").Numerals} numerals
 * @property {import("./words.js").Say} say
 */

const PRICE_NAMES = ["price", "cost"];
const PICTURE_NAMES = ["image", "picture", "photo"];

/**
 * A sheet's headers have no letter case.
 * @param {string[]} names
 * @param {string} wanted
 */
const spelt = (names, wanted) =>
  names.find((name) => name === wanted) ?? names.find((name) => name.toLowerCase() === wanted.toLowerCase());

export class Catalogue {
  /** @type {Set<Feature>} */
  #hidden = new Set();

  /**
   * @param {import("../shared/types.js").Summary} summary
   * @param {import("../shared/types.js").ModelJson} model
   * @param {Record<string, import("../shared/types.js").Range>} reach The values that some product has.
   * @param {Settings} settings
   */
  constructor(summary, model, reach, settings) {
    const attribute = (/** @type {string} */ wanted) => {
      const name = spelt(summary.attributes, wanted.trim());
      if (name !== undefined) return name;
      throw new Error(`the model has no attribute "${wanted}", only: ${summary.attributes.join(", ")}`);
    };
    this.id = summary.id;
    this.features = outline(model.root);
    this.byName = new Map(this.features.map((feature) => [feature.name, feature]));
    this.reach = reach;
    this.say = settings.say;
    this.numerals = settings.numerals;
    this.price = settings.price
      ? attribute(settings.price)
      : PRICE_NAMES.map((name) => spelt(summary.attributes, name)).find(Boolean);
    this.goal = settings.goal ? attribute(settings.goal) : undefined;
    if (this.goal && !this.price) throw new Error('"goal" needs "price", the attribute that a budget limits');
    const shown = (settings.show ?? "").split(",").filter((name) => name.trim());
    this.shown = [...new Set([...(this.goal ? [this.goal] : []), ...shown.map(attribute)])];
    this.units = new Map(Object.entries(summary.units));
    if (this.price && settings.currency) this.units.set(this.price, settings.currency);
    this.pictureNames = settings.picture ? [settings.picture] : PICTURE_NAMES;
    this.features[0].title = model.root.label ?? summary.name ?? model.root.name;
    for (const feature of this.features) {
      if (feature.parent && (feature.json.hidden || this.#hidden.has(feature.parent))) this.#hidden.add(feature);
    }
  }

  /** @param {Feature} feature */
  isVisible = (feature) => !this.#hidden.has(feature);

  /**
   * Whether a customer decides on it. The others come with their parent.
   * @param {Feature} feature
   */
  isChoice = ({ group, json }) => group !== null && (group.kind !== "mandatory" || json.cardinality?.min === 0);

  /**
   * @param {string[]} names
   * @returns {Feature[]} Those that a customer sees.
   */
  named(names) {
    return names.flatMap((name) => this.byName.get(name) ?? []).filter(this.isVisible);
  }

  /**
   * @param {Feature} feature
   * @param {string[]} names Of attributes that are text.
   */
  #text({ json }, names) {
    const keys = Object.keys(json.attributes ?? {});
    const texts = names.map((name) => own(json.attributes, spelt(keys, name) ?? ""));
    return /** @type {string | undefined} */ (texts.find((text) => typeof text === "string" && text.trim()));
  }

  /** @param {Feature} feature */
  description = (feature) => feature.json.description ?? this.#text(feature, ["description"]) ?? "";

  /**
   * The address of its picture, if that is one from which nothing but a picture can come.
   * @param {Feature} feature
   */
  picture(feature) {
    const text = this.#text(feature, this.pictureNames);
    if (!text || !URL.canParse(text, document.baseURI)) return undefined;
    const { href, protocol } = new URL(text, document.baseURI);
    return ["http:", "https:"].includes(protocol) || href.startsWith("data:image/") ? href : undefined;
  }

  /**
   * @param {string} attribute
   * @param {number} number
   */
  amount(attribute, number, isSigned = false) {
    return this.numerals.amount(number, this.units.get(attribute), { isSigned });
  }

  /** @param {number} number */
  money = (number, isSigned = false) => this.amount(this.price ?? "", number, isSigned);

  /**
   * The price among some totals or amounts, which is 0 in a model with no prices.
   * @param {Record<string, unknown> | null | undefined} amounts
   */
  priceIn(amounts) {
    const price = own(amounts, this.price ?? "");
    return typeof price === "number" ? price : 0;
  }

  /**
   * @param {Record<string, number>} from
   * @param {Record<string, number> | null} to
   */
  rise = (from, to) => plus(this.priceIn(to), -this.priceIn(from));

  /**
   * What a selected feature adds to the price, before adjustments.
   * @param {Feature} feature
   * @param {Product} product
   */
  priceOf({ name, json }, { counts, values }) {
    const once = times(this.priceIn(json.attributes), own(counts, name) ?? 1);
    return plus(once, times(this.priceIn(json.per_unit), own(values, name) ?? 0));
  }

  /**
   * A selected feature's title, with its quantity.
   * @param {Feature} feature
   * @param {import("../shared/types.js").Basket} product
   */
  item(feature, product) {
    const quantity = own(product.values, feature.name) ?? own(product.counts, feature.name);
    return quantity === undefined ? feature.title : `${feature.title}\u00a0×\u00a0${this.numerals.amount(quantity)}`;
  }
}

/**
 * A selected feature's value, or its number of instances.
 * @param {Feature} feature
 * @param {import("../shared/types.js").Basket} product
 */
export const quantityOf = ({ name }, { values, counts }) => own(values, name) ?? own(counts, name) ?? 1;

/** @param {Feature} feature */
export const hasQuantity = ({ json, most }) => json.range !== undefined || most > 1;
