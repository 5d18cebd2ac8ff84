//! The list of wishes, in their order, and which of them the best product keeps.

import { make } from "../shared/dom.js";
import { part } from "./page.js";

/**
 * @param {import("./state.js").State} state
 * @param {import("./model.js").Model} model
 * @param {import("./state.js").Change} change
 */
export function showWishes(state, { titleOf }, change) {
  const names = [...state.wishes];
  /** @param {string[]} next */
  const reorder = (next) => {
    // The button is about to go, and the keyboard's place with it.
    part("goal").focus({ preventScroll: true });
    change((copy) => (copy.wishes = new Set(next)));
  };
  const items = names.map((name, place) => {
    const [title, others] = [titleOf(name), names.toSpliced(place, 1)];
    const raise = make("button", { ariaLabel: `Move ${title} up`, disabled: place === 0 }, "↑");
    raise.onclick = () => reorder(others.toSpliced(place - 1, 0, name));
    const remove = make("button", { ariaLabel: `Remove the wish for ${title}`, onclick: () => reorder(others) }, "✕");
    return make(
      "li",
      {},
      make("span", {}, `${place + 1}. ${title}`),
      make("span", { className: "fate" }),
      raise,
      remove,
    );
  });
  part("wishes").replaceChildren(...items);
  part("wishes-hint").textContent = names.length
    ? "Wishes come before the goal. Each is kept if it fits with those above it."
    : "Mark a feature with ☆ to wish for it: it is taken if it fits.";
}

/** @param {import("../shared/types.js").Answer} answer For the wishes on show. */
export function markDropped({ dropped, proven }) {
  part("wishes")
    .querySelectorAll(".fate")
    .forEach((fate, place) => {
      const isDropped = dropped.includes(place);
      fate.classList.toggle("dropped", isDropped);
      fate.textContent = !isDropped ? "kept" : proven ? "dropped" : "dropped, but may fit";
    });
}
