//! A configurator's click loop against a running service: `node examples/click-loop.mjs`. See docs/integrating.md.

/** @type {{process?: {argv: string[]}} & typeof globalThis} */
const runtime = globalThis;
const service = runtime.process?.argv[2] ?? "http://127.0.0.1:8080";

const catalogue = `category,option,id,choose,quantity,default,requires,price,speed
CPU,8 cores,C8,one,,x,,300,8
CPU,12 cores,C12,,,,,480,12
CPU,16 cores,C16,,,,Pro,700,16
Board,Basic,Basic,one,,x,,150,0
Board,Pro,Pro,,,,,400,1
Storage,4 TB disk,Disks,one,1..24,2,,90,0
Extras,Cache card,Cache,any,,,,120,3
`;

/**
 * @param {string} path
 * @param {object | string} body
 */
async function post(path, body) {
  const response = await fetch(service + path, {
    method: "POST",
    body: typeof body === "string" ? body : JSON.stringify(body),
  });
  const reply = await response.json();
  if (!response.ok) throw new Error(`${reply.code}: ${reply.detail}`);
  return reply;
}

/** @param {{selected: string[], values: object, counts: object}} answer */
const basketOf = ({ selected, values, counts }) => ({ selected, values, counts });

/** @param {{added: string[], removed: string[], changed: string[]}} changes */
const inWords = ({ added, removed, changed }) =>
  Object.entries({ adds: added, removes: removed, changes: changed })
    .filter(([, names]) => names.length > 0)
    .map(([verb, names]) => `${verb} ${names.join(" and ")}`)
    .join(", ") || "changes nothing";

const { id } = await post("/models", catalogue);
/** @param {object} request */
const solve = (request) => post(`/models/${id}/solve`, request);
const minimize = "price";

// Start from the defaults.
let product = await solve({ near: { default: true }, minimize });
console.log(`Defaults: ${product.value}`);

// Show what each option would cost, before it is clicked.
const features = ["C12", "C16", "Cache"];
const { previews } = await post(`/models/${id}/preview`, { near: basketOf(product), minimize, features });
for (const { feature, value, changes } of previews) {
  console.log(`  ${feature}: +${value - product.value}, ${inWords(changes)}`);
}

// The newest click must hold, the earlier ones are wishes, and all else changes as little as it can.
/** @type {object[]} */
let clicks = [];
for (const click of [{ include: ["C16"] }, { values: { Disks: 6 } }, { include: ["Basic"] }]) {
  const next = await solve({ ...click, prefer: clicks, near: basketOf(product), minimize });
  console.log(`Click ${JSON.stringify(click)}: ${next.value}, ${inWords(next.changes)}`);
  for (const place of next.dropped) console.log(`  gives up ${JSON.stringify(clicks[place])}`);
  clicks = [click, ...clicks.filter((_, place) => !next.dropped.includes(place))];
  product = next;
}

// Reopen the saved basket under new prices and stock.
const later = await post("/models", { base: id, per_unit: { Disks: { price: 80 } }, unavailable: ["C8"] });
const reopened = await post(`/models/${later.id}/solve`, { near: basketOf(product), minimize });
console.log(`Reopened: ${reopened.value}, ${inWords(reopened.changes)}`);

// The fastest products within a budget.
const best = await solve({
  maximize: "speed",
  then: [{ minimize }],
  limits: { price: 1200 },
  alternatives: { count: 2 },
});
console.log(`Within 1200 (${best.status}, ${best.proven ? "proven" : "not proven"}):`);
for (const { value, totals } of [best, ...best.alternatives]) console.log(`  speed ${value} for ${totals.price}`);

for (const model of [later.id, id]) await fetch(`${service}/models/${model}`, { method: "DELETE" });
