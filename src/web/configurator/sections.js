//! The model as sections of cards. A section is shown while its feature is selected, and built when it is first shown.

import { make } from "../shared/dom.js";
import { boundsOf } from "../shared/outline.js";
import { Card, FeatureCard } from "./card.js";
import { hasQuantity } from "./catalogue.js";
import { picksOne } from "./clicks.js";

/** @typedef {import("../shared/outline.js").Feature} Feature */
/** @typedef {import("../shared/types.js").GroupJson} GroupJson */
/** @typedef {import("../shared/types.js").Product} Product */
/** @typedef {import("./catalogue.js").Catalogue} Catalogue */
/** @typedef {(click: import("./clicks.js").Click) => void} OnClick */

/** A group with more options than this gets a search field, and scrolls. */
const LONG_LIST = 18;

/**
 * @param {import("./words.js").Say} say
 * @param {GroupJson} group
 */
function rule(say, group) {
  const { min, max } = boundsOf(group);
  if (group.kind === "mandatory" || (min === 1 && max === 1)) return "";
  if (max >= group.features.length) return min ? say("chooseAtLeast", { min }) : say("optional");
  if (min === 0) return max === 1 ? say("optional") : say("chooseAtMost", { max });
  return say(min === max ? "chooseExactly" : "chooseBetween", { min, max });
}

/** The members of one group that a customer can do something with. */
class Section {
  /** @type {FeatureCard[]} */
  cards = [];
  /** @type {Card | null} For choosing none of them, where radio buttons could not say so. */
  none = null;
  element = make("fieldset", { className: "section", part: "section", hidden: true });

  /**
   * @param {Catalogue} catalogue
   * @param {Feature} parent
   * @param {GroupJson} group
   * @param {Feature[]} members
   * @param {OnClick} onClick
   */
  constructor(catalogue, parent, group, members, onClick) {
    this.catalogue = catalogue;
    this.parent = parent;
    this.group = group;
    this.members = members;
    this.onClick = onClick;
  }

  #build() {
    const { catalogue, parent, group, members, onClick } = this;
    const radio = picksOne(group, parent) && { type: "radio", name: `group-${members[0].index}` };
    const takesAll = boundsOf(group).min >= group.features.length;
    const input = (/** @type {Feature} */ { json }) =>
      takesAll && json.cardinality?.min !== 0 ? null : make("input", radio || { type: "checkbox" });
    this.cards = members.map((feature) => new FeatureCard(catalogue, feature, input(feature), onClick));
    const list = make("div", { className: "options", part: "options" });
    if (radio && boundsOf(group).min === 0) {
      const refusal = { feature: members[0], isSelected: false, wantsNone: true };
      this.none = new Card(catalogue, { title: catalogue.say("none") }, make("input", radio), refusal, onClick);
      list.append(this.none.element);
    }
    for (const card of this.cards) list.append(card.element);

    const above = parent.parent?.parent ? [make("span", { className: "above" }, parent.parent.title), " "] : [];
    const heading = make("h2", { part: "heading" }, ...above, parent.title);
    const hint = [catalogue.description(parent), rule(catalogue.say, group)].filter(Boolean).join(" · ");
    this.element.append(make("legend", {}, heading), hint && make("p", { className: "hint" }, hint));
    this.element.append(...(members.length > LONG_LIST ? this.#searchable(list) : [list]));
  }

  /** @param {HTMLElement} list */
  #searchable(list) {
    const { catalogue, parent } = this;
    const label = catalogue.say("search", { name: parent.title });
    const field = make("input", { type: "search", part: "search", placeholder: label, ariaLabel: label });
    const status = make("p", { className: "hint", role: "status" });
    field.oninput = () => {
      const wanted = field.value.toLowerCase().split(/\s+/);
      for (const { feature, element } of this.cards) {
        const text = `${feature.title} ${feature.name} ${catalogue.description(feature)}`.toLowerCase();
        element.hidden = !wanted.every((word) => text.includes(word));
      }
      status.textContent = this.cards.every(({ element }) => element.hidden) ? catalogue.say("noMatch") : "";
    };
    list.classList.add("long");
    return [field, list, status];
  }

  /**
   * @param {Product} product
   * @param {Set<string>} selected
   */
  show(product, selected) {
    this.element.hidden = !selected.has(this.parent.name);
    if (this.element.hidden) return;
    const isNew = this.cards.length === 0;
    if (isNew) this.#build();
    for (const card of this.cards) card.show(product, selected.has(card.feature.name));
    const chosen = this.cards.find((card) => card.isSelected)?.element;
    this.none?.mark(!chosen);
    if (isNew && chosen && this.members.length > LONG_LIST) {
      requestAnimationFrame(() => chosen.parentElement?.scrollTo({ top: chosen.offsetTop - 8 }));
    }
  }
}

export class Sections {
  /** @type {Section[]} */
  #all = [];
  element = make("div", { className: "sections" });

  /**
   * @param {Catalogue} catalogue
   * @param {OnClick} onClick
   */
  constructor(catalogue, onClick) {
    const isOffered = (/** @type {Feature} */ feature) => catalogue.isChoice(feature) || hasQuantity(feature);
    for (const parent of catalogue.features.filter(catalogue.isVisible)) {
      for (const group of parent.json.groups ?? []) {
        const members = catalogue.named(group.features.map(({ name }) => name)).filter(isOffered);
        if (members.length > 0) this.#all.push(new Section(catalogue, parent, group, members, onClick));
      }
    }
    // A group of the root may stand after its first member's own sections.
    this.#all.sort((one, other) => one.members[0].index - other.members[0].index);
    for (const { element } of this.#all) this.element.append(element);
  }

  /** @param {Product} product */
  show(product) {
    const selected = new Set(product.selected);
    for (const section of this.#all) section.show(product, selected);
  }

  /** The cards that could be chosen next, those nearest to the screen first. */
  unselected() {
    const distance = (/** @type {Section} */ { element }) => {
      const { top, bottom } = element.getBoundingClientRect();
      return Math.max(0, top - innerHeight, -bottom);
    };
    const shown = this.#all.filter(({ element }) => !element.hidden);
    const placed = shown.map((section) => ({ section, distance: distance(section) }));
    placed.sort((one, other) => one.distance - other.distance);
    /** @type {Card[]} */
    const cards = placed.flatMap(({ section }) => [...section.cards, ...(section.none ? [section.none] : [])]);
    return cards.filter((card) => !card.isSelected);
  }
}
