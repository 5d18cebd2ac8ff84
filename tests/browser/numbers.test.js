//! How the pages read and add numbers. It needs no browser.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Numerals, plus, times } from "../../src/web/shared/numbers.js";

test("a typed number is read by its marks, and by the locale only where both readings fit", () => {
  const readings = [
    ["330,5", 330.5, 330.5],
    ["330.5", 330.5, 330.5],
    ["1,299", 1299, 1.299],
    ["1.299", 1.299, 1299],
    ["0.299", 0.299, 0.299],
    ["1.299,50 €", 1299.5, 1299.5],
    ["1,234,567.8", 1234567.8, 1234567.8],
    ["-1 200", -1200, -1200],
    [",5", 0.5, 0.5],
    ["1,2,3", NaN, NaN],
    ["", NaN, NaN],
    ["12 apples", NaN, NaN],
  ];
  const [english, german] = [new Numerals("en"), new Numerals("de")];
  for (const [text, ...expected] of readings) assert.deepEqual([english.read(text), german.read(text)], expected, text);
});

test("decimals add and multiply without binary dust, and no price is rounded", () => {
  assert.deepEqual([plus(0.1, 0.2), plus(12345678.91, -12345678.9), times(1.1, 3)], [0.3, 0.01, 3.3]);
  const numerals = new Numerals("not a locale");
  assert.equal(new Numerals("en").amount(0.0125, "$"), "$0.0125");
  assert.equal(numerals.read(numerals.plain(1234.567)), 1234.567);
});
