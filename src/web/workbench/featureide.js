//! A product as a FeatureIDE configuration, under the names that FeatureIDE gives the model's features.

/**
 * @typedef {import("../shared/outline.js").Feature} Feature
 * @typedef {(label: string) => string} Spelling
 */

/** @type {Spelling} */
const withUnderscores = (label) =>
  label
    .split("(")[0]
    .replace(/[ \t]+/g, "_")
    .replace(/[^\w+/:,*)[\]-]/gu, "_");

/** @type {Spelling} */
const withoutSpaces = (label) =>
  label
    .split("(")[0]
    .replaceAll(" ", "")
    .replace(/[^\p{L}\p{Nd}:,*)[\]]/gu, (character) => "_".repeat(character.length));

/**
 * FeatureIDE names a feature of an SXFM file after its label. "Web shop" becomes `Web_shop`, or `Web_shop_` if a space
 * came before the id, or `Webshop` in older releases. The model does not say which, so all are written: FeatureIDE
 * passes over a name that it does not know, with a warning.
 * @type {Spelling[]}
 */
const SXFM_SPELLINGS = [withUnderscores, (label) => withUnderscores(`${label} `), withoutSpaces];

/** @param {import("../shared/types.js").GroupJson} group */
const isChoice = ({ kind }) => kind !== "mandatory" && kind !== "optional";

/**
 * FeatureIDE's names for an SXFM model, each with the feature whose state it has.
 * @param {Feature[]} features
 * @param {Spelling} spell
 */
function sxfmNames(features, spell) {
  /** @type {Map<string, Feature | null>} */
  const owners = new Map();
  /** @type {Map<string, number>} */
  const repeats = new Map();
  /**
   * @param {string} wanted
   * @param {Feature | null} owner
   */
  const claim = (wanted, owner) => {
    let name = wanted;
    while (owners.has(name)) {
      repeats.set(wanted, (repeats.get(wanted) ?? 0) + 1);
      name = `${wanted}_${repeats.get(wanted)}`;
    }
    owners.set(name, owner);
    return name;
  };

  /** @type {{name: string, children: number}[]} */
  const named = [];
  for (const feature of features) {
    const { parent, group } = feature;
    if (parent && group && !isChoice(group)) named[parent.index].children += 1;
    if (parent && group && isChoice(group) && group.features[0] === feature.json) {
      // A group becomes a mandatory feature. An only child is removed again, but has used up its name.
      const above = named[parent.index];
      above.children += 1;
      claim(`${above.name}_${above.children}`, parent.json.groups?.length === 1 ? null : parent);
    }
    named.push({ name: claim(spell(feature.title).replace(/^\p{Nd}/u, "a$&"), feature), children: 0 });
  }
  return owners;
}

/**
 * Whether each name is selected. One that two spellings disagree on is left for FeatureIDE to work out.
 * @param {Feature[]} features
 * @param {Map<string, number>} counts
 */
function sxfmStates(features, counts) {
  /** @type {Map<string, boolean>} */
  const states = new Map();
  const doubtful = new Set();
  for (const [name, owner] of SXFM_SPELLINGS.flatMap((spell) => [...sxfmNames(features, spell)])) {
    if (!owner) continue;
    const isSelected = counts.has(owner.name);
    if (states.get(name) === !isSelected) doubtful.add(name);
    states.set(name, isSelected);
  }
  for (const name of doubtful) states.delete(name);
  return states;
}

/**
 * @param {Map<string, number>} counts Of the selected features.
 * @param {Feature[]} features
 * @param {string} format That of the uploaded file.
 */
export function toFeatureIde(counts, features, format) {
  const states =
    format === "sxfm" ? sxfmStates(features, counts) : new Map(features.map(({ name }) => [name, counts.has(name)]));
  const xml = document.implementation.createDocument(null, "configuration");
  for (const [name, isSelected] of states) {
    const entry = xml.createElement("feature");
    entry.setAttribute("manual", isSelected ? "selected" : "unselected");
    entry.setAttribute("name", name);
    xml.documentElement.append("\n\t", entry);
  }
  xml.documentElement.append("\n");
  return `<?xml version="1.0" encoding="UTF-8" standalone="no"?>\n${new XMLSerializer().serializeToString(xml)}\n`;
}
