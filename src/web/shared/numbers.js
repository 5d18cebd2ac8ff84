//! Writes and reads numbers as a locale has them.

/** The service keeps this many decimal places, and no amount is rounded to fewer. */
const PLACES = 9;
/** @type {Map<string, string>} */
const CURRENCIES = new Map(Object.entries({ "€": "EUR", "£": "GBP", $: "USD", "¥": "JPY", "₹": "INR", "₩": "KRW" }));
const CURRENCY_CODES = new Set(Intl.supportedValuesOf("currency"));

/** @param {number} number */
function placesOf(number) {
  const [digits, exponent] = number.toExponential().split("e");
  return Math.min(Math.max((digits.split(".")[1] ?? "").length - Number(exponent), 0), PLACES);
}

/**
 * The sum of two decimals, without the dust that binary fractions add.
 * @param {number} one
 * @param {number} other
 */
export const plus = (one, other) => Number((one + other).toFixed(Math.max(placesOf(one), placesOf(other))));

/**
 * @param {number} one
 * @param {number} other
 */
export const times = (one, other) => Number((one * other).toFixed(placesOf(one) + placesOf(other)));

export class Numerals {
  #locale;
  /** @type {Map<string, Intl.NumberFormat>} */
  #formats = new Map();

  /** @param {string} [locale] By default the browser's, and also in place of one that is malformed. */
  constructor(locale) {
    try {
      this.#locale = Intl.getCanonicalLocales(locale || undefined);
    } catch {
      this.#locale = undefined;
    }
  }

  /**
   * @param {Intl.NumberFormatOptions} options
   */
  #format(options) {
    const key = JSON.stringify(options);
    const known = this.#formats.get(key);
    const format = known ?? new Intl.NumberFormat(this.#locale, { maximumFractionDigits: PLACES, ...options });
    this.#formats.set(key, format);
    return format;
  }

  /**
   * @param {number} number
   * @param {string} [unit] A currency's sign or code is placed as the locale places it.
   * @param {{isSigned?: boolean}} [options]
   */
  amount(number, unit = "", { isSigned = false } = {}) {
    const signDisplay = isSigned ? "always" : "negative";
    const currency = CURRENCY_CODES.has(unit) ? unit : CURRENCIES.get(unit);
    if (!currency) return `${this.#format({ signDisplay }).format(number)}${unit && ` ${unit}`}`;
    // A sign such as "$" is many currencies', so it must not come out as "US$".
    const currencyDisplay = currency === unit ? "symbol" : "narrowSymbol";
    const trailingZeroDisplay = "stripIfInteger";
    const format = this.#format({ style: "currency", currency, currencyDisplay, signDisplay, trailingZeroDisplay });
    return format.format(number);
  }

  /**
   * As a field shows it, so that `read` gives it back.
   * @param {number} number
   */
  plain(number) {
    return this.#format({ useGrouping: false, numberingSystem: "latn" }).format(number);
  }

  /**
   * Takes a point or a comma as the decimal mark. Only where both readings fit, as in "1,299", does the locale decide.
   * @param {string} text
   * @returns {number} NaN if it is no number.
   */
  read(text) {
    const bare = text.replace(/[\s'’\p{Sc}\p{Cf}]/gu, "").replace("−", "-");
    const mark = this.plain(0.5).includes(",") ? "," : ".";
    for (const [decimal, group] of mark === "," ? [",.", ".,"] : [".,", ",."]) {
      const whole = `\\d*|[1-9]\\d{0,2}(?:[${group}]\\d{2,3})*[${group}]\\d{3}`;
      const parts = new RegExp(`^([-+]?)(${whole})(?:[${decimal}](\\d*))?(e[-+]?\\d+)?$`, "i").exec(bare);
      if (!parts || !(parts[2] || parts[3])) continue;
      const number = Number(`${parts[1]}0${parts[2].replaceAll(group, "")}.${parts[3] ?? ""}0${parts[4] ?? ""}`);
      return Number.isFinite(number) ? number : NaN;
    }
    return NaN;
  }
}
