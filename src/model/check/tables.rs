//! Tests a table against the children that are selected in its columns.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::model::{FeatureId, Table, TableKind};

/// Stretches of [`Table::sorted_rows`], each of rows that are alike in the columns so far.
type Runs = Vec<Range<usize>>;

/// `selected` has each column's selected children. The search gives up, and finds no fault, once the combinations have
/// split the rows in more than `most_ways` ways.
pub fn is_broken(table: &Table, selected: &[Vec<FeatureId>], most_ways: usize) -> bool {
    match table.kind {
        TableKind::Forbidden => table.rows().any(|row| {
            let matches = |(&cell, chosen): (_, &Vec<FeatureId>)| {
                table.children(cell).is_none_or(|listed| {
                    listed
                        .iter()
                        .any(|child| chosen.binary_search(child).is_ok())
                })
            };
            row.iter().zip(selected).all(matches)
        }),
        TableKind::Allowed => has_unlisted_combination(table, selected, most_ways),
    }
}

fn has_unlisted_combination(table: &Table, selected: &[Vec<FeatureId>], most_ways: usize) -> bool {
    let filled = selected.iter().filter(|chosen| !chosen.is_empty()).count();
    if filled < selected.len().min(2) {
        return false;
    }
    // A way is the rows that a combination matches in the columns before one. Many combinations share their rows.
    let all_rows: Runs = std::iter::once(0..table.rows().len()).collect();
    let mut pending = vec![(0, all_rows)];
    let mut seen: FxHashSet<(usize, Runs)> = FxHashSet::default();
    while let Some((column, runs)) = pending.pop() {
        if runs.is_empty() {
            return true;
        }
        match selected.get(column).map(Vec::as_slice) {
            None => {}
            Some([]) => pending.push((column + 1, matching(table, &runs, column, None))),
            Some(&[only]) => pending.push((column + 1, matching(table, &runs, column, Some(only)))),
            Some(several) => {
                for &child in several {
                    let way = (column + 1, matching(table, &runs, column, Some(child)));
                    if way.1.is_empty() {
                        return true;
                    }
                    if seen.insert(way.clone()) {
                        pending.push(way);
                    }
                }
            }
        }
        if seen.len() > most_ways {
            return false;
        }
    }
    false
}

/// Splits the runs by their cell in the column, and keeps those that list the child. No child matches any cell.
fn matching(table: &Table, runs: &Runs, column: usize, child: Option<FeatureId>) -> Runs {
    let rows = table.sorted_rows();
    let cell_of = |row: u32| table.cell(row as usize, column);
    let mut matched = Runs::new();
    for run in runs {
        let mut start = run.start;
        while start < run.end {
            let cell = cell_of(rows[start]);
            let end = start + rows[start..run.end].partition_point(|&row| cell_of(row) == cell);
            let lists_child = child
                .zip(table.children(cell))
                .is_none_or(|(child, listed)| listed.binary_search(&child).is_ok());
            if lists_child {
                matched.push(start..end);
            }
            start = end;
        }
    }
    matched
}
