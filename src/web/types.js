//! The shapes of the service's JSON that the page uses. Only the type checker reads this file.

/**
 * @typedef {{code: string, message: string}} Warning
 * @typedef {{id: string, name: string | null, format: string, base?: string | null, created_at: string,
 *   features: number, attributes: string[], units: Record<string, string>, warnings: Warning[]}} Summary
 * @typedef {{min: number, max: number}} Range
 * @typedef {{name: string, label?: string, description?: string, hidden?: boolean, cardinality?: Range,
 *   range?: Range, per_unit?: Record<string, number>, attributes?: Record<string, unknown>,
 *   groups?: GroupJson[]}} FeatureJson
 * @typedef {{kind: string, min?: number, max?: number, features: FeatureJson[]}} GroupJson
 * @typedef {{include: string[], exclude: string[], counts: string[], limits: string[], message: string}} Conflict
 * @typedef {{conflict: Conflict | null, selected: string[] | null, deselected: string[] | null,
 *   over_limit: string[] | null, ranges: Record<string, Range> | null, count: string | null}} Propagation
 * @typedef {{name: string, totals: Record<string, number>}} Adjustment
 * @typedef {{status: string, value: number | null, gap: number | null, selected: string[] | null,
 *   values: Record<string, number> | null, adjustments: Adjustment[] | null,
 *   counts: Record<string, number> | null, totals: Record<string, number> | null, conflict: Conflict | null}} Answer
 */

export {};
