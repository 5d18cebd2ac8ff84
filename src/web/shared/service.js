//! Sends one request to the service, and waits out overload.

/** The service's root. The scripts are served under it, also behind a proxy that adds a prefix. */
const ROOT = new URL("../../", import.meta.url);
const LONGEST_WAIT_SECONDS = 15;

/** A refusal by the service. A refused upload's message has a line for each fault. */
export class Problem extends Error {
  /**
   * @param {Response} response
   * @param {string} text
   */
  constructor(response, text) {
    const isProblem = response.headers.get("Content-Type") === "application/problem+json";
    /** @type {{detail: string, code?: string, errors?: {detail: string}[]}} */
    const problem = isProblem ? JSON.parse(text) : { detail: `The service answered ${response.status}.` };
    super((problem.errors ?? [problem]).map(({ detail }) => detail).join("\n"));
    this.status = response.status;
    this.code = problem.code;
    this.retrySeconds = Number(response.headers.get("Retry-After")) || 1;
  }
}

/** @param {string} id */
export const modelPath = (id) => `models/${encodeURIComponent(id)}`;

/**
 * @param {number} seconds
 * @param {AbortSignal | null} [signal]
 * @returns {Promise<void>}
 */
function pause(seconds, signal) {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, 1000 * seconds);
    signal?.addEventListener("abort", () => resolve(clearTimeout(timer)), { once: true });
  });
}

/**
 * A failed `fetch` is a TypeError, and a proxy answers 502 or 504 while the service restarts.
 * @param {unknown} error
 */
const mayPass = (error) =>
  error instanceof TypeError || (error instanceof Problem && [502, 503, 504].includes(error.status));

/**
 * @param {string} path Relative to the service's root.
 * @param {RequestInit} [options]
 * @param {{retries?: number, onRetry?: () => void}} [patience] For a busy or unreachable service.
 * @returns {Promise<string>} The reply's text. A refusal is thrown as a `Problem`.
 */
export async function send(path, options, { retries = 0, onRetry } = {}) {
  for (let tries = 0; ; tries++) {
    try {
      const response = await fetch(new URL(path, ROOT), options);
      const text = await response.text();
      if (response.ok) return text;
      throw new Problem(response, text);
    } catch (error) {
      if (tries >= retries || !mayPass(error)) throw error;
      onRetry?.();
      // The spread keeps many pages from coming back at once.
      const backoff = 2 ** tries * (0.5 + Math.random() / 2);
      const seconds = Math.max(error instanceof Problem ? error.retrySeconds : 0, backoff);
      await pause(Math.min(seconds, LONGEST_WAIT_SECONDS), options?.signal);
    }
  }
}
