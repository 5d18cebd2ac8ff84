//! Asks whether a click may change other choices too.

import { make } from "../shared/dom.js";

export class Confirmation {
  #click = make("p", { className: "click", id: "click" });
  #reason = make("p", { className: "reason", role: "status" });
  #lines = make("ul", { className: "changes" });
  #price = make("p", { className: "total" });
  /** @type {((isAccepted: boolean) => void) | null} */
  #onAnswer = null;

  /** @param {import("./catalogue.js").Catalogue} catalogue */
  constructor(catalogue) {
    const { say } = catalogue;
    this.catalogue = catalogue;
    const cancel = make("button", { type: "button", part: "button" }, say("cancel"));
    const accept = make("button", { type: "button", className: "primary", part: "button primary" }, say("accept"));
    accept.autofocus = true;
    cancel.onclick = () => this.#answer(false);
    accept.onclick = () => this.#answer(true);
    const body = make("div", { id: "forced" }, this.#reason, this.#lines, catalogue.price ? this.#price : "");
    this.element = make(
      "dialog",
      { part: "dialog" },
      this.#click,
      make("h2", { id: "question" }, say("confirm")),
      body,
    );
    this.element.append(make("div", { className: "buttons" }, cancel, accept));
    this.element.setAttribute("aria-labelledby", "question");
    this.element.setAttribute("aria-describedby", "click forced");
    this.element.onclose = () => this.element.open || this.#answer(false);
  }

  /**
   * @param {string} click
   * @param {string[]} lines
   * @param {Record<string, number>} before The totals.
   * @param {Record<string, number>} after
   * @param {(isAccepted: boolean) => void} onAnswer
   */
  ask(click, lines, before, after, onAnswer) {
    const { catalogue } = this;
    const rise = catalogue.rise(before, after);
    const difference = make("small", {}, rise ? catalogue.money(rise, true) : catalogue.say("samePrice"));
    const total = make("span", {}, difference, " ", make("strong", {}, catalogue.money(catalogue.priceIn(after))));
    this.#price.replaceChildren(`${catalogue.say("newTotal")} `, total);
    this.#lines.replaceChildren(...lines.map((text) => make("li", {}, text)));
    this.#click.textContent = click;
    this.#reason.textContent = "";
    this.#onAnswer = onAnswer;
    if (!this.element.open) this.element.showModal();
  }

  /** @param {string} reason */
  explain(reason) {
    this.#reason.textContent = reason;
  }

  /** Closes it with no answer. */
  withdraw() {
    this.#onAnswer = null;
    this.element.close();
  }

  /** @param {boolean} isAccepted */
  #answer(isAccepted) {
    const onAnswer = this.#onAnswer;
    this.withdraw();
    onAnswer?.(isAccepted);
  }
}
