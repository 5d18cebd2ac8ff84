//! The shapes of the service's JSON that the pages use. Only the type checker reads this file.

/**
 * @typedef {Record<string, number>} Numbers
 * @typedef {{code: string, message: string}} Warning
 * @typedef {{id: string, name: string | null, format: string, base?: string | null, public?: boolean,
 *   created_at: string, features: number, attributes: string[], units: Record<string, string>,
 *   warnings: Warning[]}} Summary
 * @typedef {{min: number, max: number}} Range
 * @typedef {{name: string, label?: string, description?: string, hidden?: boolean, cardinality?: Range,
 *   range?: Range & {step?: number}, per_unit?: Numbers, attributes?: Record<string, unknown>,
 *   default?: boolean | number, groups?: GroupJson[]}} FeatureJson
 * @typedef {{kind: string, min?: number, max?: number, features: FeatureJson[]}} GroupJson
 * @typedef {{name?: string, units?: Record<string, string>, root: FeatureJson, unavailable?: string[]}} ModelJson
 * @typedef {{include?: string[], exclude?: string[], counts?: Record<string, number | Partial<Range>>,
 *   values?: Record<string, number | Partial<Range>>}} Demands
 * @typedef {{selected: string[], values?: Numbers, counts?: Numbers, instances?: object}} Basket
 * @typedef {{added: string[], removed: string[], changed: string[], unknown: string[]}} Changes
 * @typedef {{kind: string, text: string, message?: string | null}} Rule
 * @typedef {{include: string[], exclude: string[], counts: string[], values: string[], limits: string[],
 *   rules: Rule[], message: string}} Conflict
 * @typedef {{conflict: Conflict | null, selected: string[] | null, deselected: string[] | null,
 *   over_limit: string[] | null, ranges: Record<string, Range> | null, values: Record<string, Range> | null,
 *   count: string | null}} Propagation
 * @typedef {{name: string, totals: Numbers}} Adjustment
 * @typedef {{value: number, selected: string[], values: Numbers, counts: Numbers, instances: object, totals: Numbers,
 *   adjustments: Adjustment[], changes: Changes | null}} Product
 * @typedef {{[Field in keyof Product]: Product[Field] | null} & {status: string, gap: number | null,
 *   dropped: number[], alternatives: Product[], proven: boolean, conflict: Conflict | null}} Answer
 * @typedef {{feature: string, status: string, totals: Numbers | null, values: Numbers | null,
 *   changes: Changes | null}} Preview
 */

export {};
