//! Keeps late replies from overwriting newer ones.

/** A line of requests in which each outdates those before it. */
export class Latest {
  /** @type {AbortController[]} */
  #running = [];
  #keepsOldest;

  /** @param {{keepsOldest?: boolean}} [options] Lets the oldest request finish too, so that a dragged slider still shows answers. */
  constructor({ keepsOldest = false } = {}) {
    this.#keepsOldest = keepsOldest;
  }

  /**
   * @template Reply
   * @param {(signal: AbortSignal) => Promise<Reply>} send
   * @param {(reply: Reply, isNewest: boolean) => void} show
   * @param {(error: unknown) => void} fail Only the newest request's failure is shown.
   */
  async run(send, show, fail) {
    const controller = new AbortController();
    this.#running.splice(this.#keepsOldest ? 1 : 0).forEach((outdated) => outdated.abort());
    this.#running.push(controller);
    try {
      const reply = await send(controller.signal);
      if (controller.signal.aborted) return;
      this.#running.splice(0, this.#running.indexOf(controller)).forEach((older) => older.abort());
      show(reply, this.#running.length === 1);
    } catch (error) {
      if (this.#running.at(-1) === controller) fail(error);
    } finally {
      this.#running = this.#running.filter((other) => other !== controller);
    }
  }

  cancel() {
    this.#running.splice(0).forEach((outdated) => outdated.abort());
  }
}
