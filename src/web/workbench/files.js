//! Tells what each of the user's files is: the model, an import, or a table.

const HEAD_BYTES = 65_536;
const PACKED = /\.(xls[xm]?|ods|gz)$/i;

/**
 * A model or a table may be in a `.json` or `.txt` file, so there the content decides.
 * @param {File} file
 */
async function isTable(file) {
  if (/\.txt$/i.test(file.name)) {
    return !/^\s*(<|\{|features\s*$|p cnf|\d+\s+\d+\s+\d+\s*$)/m.test(await file.slice(0, HEAD_BYTES).text());
  }
  if (!/\.json$/i.test(file.name)) return /\.(csv|tsv|xls[xm]?|ods)(\.gz)?$/i.test(file.name);
  try {
    const { root, source } = JSON.parse(await file.text());
    return typeof source !== "string" && !root?.name && !root?.groups;
  } catch {
    return false;
  }
}

/**
 * Of several model files, the one that no other imports.
 * @param {File[]} files
 */
async function mainFile(files) {
  if (files.length < 2) return files[0];
  const heads = await Promise.all(
    files.map(async (file) => (await file.slice(0, HEAD_BYTES).text()).split(/^features/m)[0]),
  );
  const imported = new Set(
    heads.flatMap((head) => head.split(/^imports/m)[1]?.match(/[^\s."]+(?="?[ \t]*(as\s|$))/gm) ?? []),
  );
  return files.find((file) => !imported.has(file.name.replace(/\.uvl$/, ""))) ?? files[0];
}

/**
 * Whether a sheet saved as text has the two headers of a catalogue.
 * @param {File} file
 */
async function hasCatalogueHeader(file) {
  // Without its zeros, UTF-16 reads well enough for this.
  const head = (await file.slice(0, HEAD_BYTES).text()).replaceAll("\0", "").toLowerCase();
  const rows = head.split(/[\r\n]/).map((line) => line.split(/[,;\t|]/).map((cell) => cell.replace(/\W/g, "")));
  return rows.some((cells) => cells.includes("category") && cells.includes("option"));
}

/**
 * @param {File[]} files
 * @returns {Promise<{main: File, parts: Record<string, File[]>}>} The model, and the form's other parts.
 */
export async function sortFiles(files) {
  const areTables = await Promise.all(files.map(isTable));
  const [tables, sources] = [true, false].map((kind) => files.filter((_, at) => areTables[at] === kind));
  if (sources.length > 0) {
    const main = await mainFile(sources);
    return { main, parts: { import: sources.filter((file) => file !== main), attributes: tables } };
  }
  const areCatalogues = await Promise.all(tables.map(hasCatalogueHeader));
  const main = tables.find((_, at) => areCatalogues[at]) ?? tables.find(({ name }) => PACKED.test(name)) ?? tables[0];
  return { main, parts: { table: tables.filter((file) => file !== main) } };
}

/**
 * What files that are dropped on an open model are likely to be.
 * @param {File[]} files
 * @returns {Promise<"model" | "prices" | null>} Null for a workbook, which may be either.
 */
export async function guessPurpose(files) {
  const areModels = await Promise.all(files.map(async (file) => !(await isTable(file)) || hasCatalogueHeader(file)));
  if (areModels.includes(true)) return "model";
  return files.some(({ name }) => PACKED.test(name)) ? null : "prices";
}

/**
 * Whether a model's text names it: by `name` in JSON or SXFM, or by a namespace in UVL.
 * @param {string} text
 * @returns {boolean}
 */
function hasName(text) {
  try {
    const { name, source } = JSON.parse(text);
    return Boolean(name) || (typeof source === "string" && hasName(source));
  } catch {
    const head = text.slice(0, HEAD_BYTES).replaceAll("\0", "");
    const [preamble] = head.replace(/\/\/.*|\/\*[^]*?\*\//g, "").split(/^features\b/m);
    // UTF-16's byte order mark has become two replacement characters.
    return /^[\ufffd \t]*namespace\s|<feature_model\s[^>]*\bname\s*=\s*("[^"]|'[^'])/m.test(preamble);
  }
}

/**
 * The file's name, for a model that has none of its own.
 * @param {File} file
 */
export async function fallbackName(file) {
  const unpacked = () => new Response(file.stream().pipeThrough(new DecompressionStream("gzip"))).text();
  // The service says what is wrong with a file that does not unpack.
  const text = await (/\.gz$/i.test(file.name) ? unpacked().catch(() => "") : file.text());
  return hasName(text) ? "" : file.name.replace(/\.\w+(\.gz)?$/i, "");
}
