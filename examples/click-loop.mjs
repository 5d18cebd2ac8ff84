//! A configurator's click loop against a running service: `node examples/click-loop.mjs`. See docs/integrating.md.

/** @type {{process?: {argv: string[]}} & typeof globalThis} */
const runtime = globalThis;
const service = runtime.process?.argv[2] ?? "http://127.0.0.1:8080";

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

const source = await (await fetch(`${service}/assets/example.uvl`)).text();
const model = `/models/${(await post("/models", source)).id}`;
const choices = { include: /** @type {string[]} */ ([]), limits: { cost: 330 } };

for (const clicked of ["Bayesian", "RAW", "Zoom", "PCA"]) {
  choices.include.push(clicked);
  const [state, best] = await Promise.all([
    post(`${model}/propagate`, choices),
    post(`${model}/solve`, { ...choices, maximize: "accuracy" }),
  ]);
  if (best.conflict) {
    console.log(`${clicked}: ${best.conflict.message}`);
    choices.include.pop();
  } else {
    console.log(`${clicked}: accuracy ${best.value}; over budget: ${state.over_limit.join(", ")}`);
  }
}
await fetch(service + model, { method: "DELETE" });
