//! Calls the service at the given address through a generated TypeScript client.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import createClient from "openapi-fetch";
import type { components, paths } from "./featurefit.js";

type Schemas = components["schemas"];

const [baseUrl, key] = process.argv.slice(2);
const client = createClient<paths>({ baseUrl, headers: { Authorization: `Bearer ${key}` } });
const car = readFileSync("car.uvl", "utf8");
const engine = readFileSync("parts/engine.uvl", "utf8");

function answer<Data>({ data, error }: { data?: Data; error?: Schemas["Problem"] }): Data {
  assert.ok(data !== undefined, error?.detail);
  return data;
}

async function uploadForm(...files: [part: keyof Schemas["FormUpload"], name: string, text: string][]) {
  const form = new FormData();
  for (const [part, name, text] of files) form.append(part, new Blob([text]), name);
  return answer(await client.POST("/models", { body: {}, bodySerializer: () => form }));
}

const features = [
  { name: "Small", attributes: { price: 10 } },
  { name: "Large", attributes: { price: 40 } },
];
const model: Schemas["JsonModel"] = { root: { name: "Engine", groups: [{ kind: "alternative", features }] } };
const { id } = answer(await client.POST("/models", { body: model }));
const path = { id };

const bare = answer(
  await client.POST("/models", {
    params: { query: { name: "Bare" } },
    headers: { "Content-Type": "application/octet-stream" },
    body: engine,
    bodySerializer: (text) => text,
  }),
);
assert.deepEqual([bare.name, bare.format, bare.features], ["Bare", "uvl", 3]);

const form = await uploadForm(["model", "engine.uvl", engine], ["attributes", "mass.csv", "feature,mass\nSmall,7\n"]);
assert.deepEqual(form.attributes, ["mass", "price"]);
assert.equal((await uploadForm(["model", "car.uvl", car], ["import", "parts/engine.uvl", engine])).features, 5);
const envelope = { source: car, imports: { "parts/engine.uvl": engine } };
assert.equal(answer(await client.POST("/models", { body: envelope })).features, 5);

const limits: Schemas["Limits"] = { price: { max: 30 } };
const best = answer(await client.POST("/models/{id}/solve", { params: { path }, body: { maximize: "price", limits } }));
const status: "optimal" | "feasible" | "infeasible" | "unknown" = best.status;
assert.deepEqual([status, best.selected, best.totals?.price], ["optimal", ["Engine", "Small"], 10]);

const { previews } = answer(
  await client.POST("/models/{id}/preview", {
    params: { path },
    body: { minimize: "price", limits, features: ["Small", "Large"] },
  }),
);
assert.deepEqual(
  previews.map((preview) => preview.status),
  ["optimal", "infeasible"],
);

const left = answer(await client.POST("/models/{id}/propagate", { params: { path }, body: { include: ["Large"] } }));
assert.deepEqual([left.deselected, left.ranges?.price.min], [["Small"], 40]);

const json = answer(await client.GET("/models/{id}/export", { params: { path } }));
assert.ok(typeof json === "object");
assert.equal(json.root.groups?.[0].kind, "alternative");
assert.equal(answer(await client.POST("/models", { body: json })).features, 3);
const uvl = await client.GET("/models/{id}/export", { params: { path, query: { format: "uvl" } }, parseAs: "text" });
assert.match(answer(uvl), /alternative\s+Small/);

const { error } = await client.POST("/models/{id}/solve", { params: { path }, body: { include: ["Smal"] } });
const code: Schemas["ProblemCode"] = "unknown_feature";
assert.deepEqual([error?.status, error?.code, error?.pointer], [422, code, "/include/0"]);

// @ts-expect-error: a misspelt word does not compile.
"m_heu" satisfies Schemas["SolveRequest"]["algorithm"];
