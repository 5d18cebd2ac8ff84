//! Tests a table against the children that are selected in its columns.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::model::{CellId, FeatureId, Table, TableKind};

/// Stretches of the rows of the table's index, each of rows that are alike in the columns so far.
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
    let mut seen: FxHashSet<(usize, Runs)> = FxHashSet::default();
    // For each column so far, the way to it, and how many of its children have been tried.
    let mut ways = vec![(all_rows, 0)];
    while let Some((runs, tried)) = ways.pop() {
        let column = ways.len();
        let Some(chosen) = selected.get(column).filter(|own| tried < own.len().max(1)) else {
            continue;
        };
        let left = matching(table, &runs, column, chosen.get(tried).copied());
        if left.is_empty() {
            return true;
        }
        ways.push((runs, tried + 1));
        if chosen.len() < 2 || seen.insert((column, left.clone())) {
            ways.push((left, 0));
        }
        if seen.len() > most_ways {
            return false;
        }
    }
    false
}

/// Splits the runs by their cell in the column, and keeps those that list the child. No child matches any cell.
fn matching(table: &Table, runs: &Runs, column: usize, child: Option<FeatureId>) -> Runs {
    let index = table.index();
    let cell_of = |row: u32| table.cell(row as usize, column);
    let next_match = |from: CellId| {
        let Some(child) = child.filter(|_| from != CellId::ANY) else {
            return Some(from);
        };
        let place = index.listings.partition_point(|&own| own < (child, from));
        let &(listed, cell) = index.listings.get(place)?;
        (listed == child).then_some(cell)
    };
    let mut matched = Runs::new();
    for &Range { mut start, end } in runs {
        while start < end
            && let Some(cell) = next_match(cell_of(index.rows[start]))
        {
            let rest = &index.rows[start..end];
            let first = start + count_while(rest, |row| cell_of(row) < cell);
            start = first + count_while(&index.rows[first..end], |row| cell_of(row) == cell);
            matched.extend((first < start).then_some(first..start));
        }
    }
    matched
}

/// How many rows come before the first that fails the test. Each test misses the cache, and a run is often all alike in
/// a column, so its ends are tried first.
fn count_while(rows: &[u32], test: impl Fn(u32) -> bool) -> usize {
    match *rows {
        [first, ..] if !test(first) => 0,
        [.., last] if test(last) => rows.len(),
        _ => rows.partition_point(|&row| test(row)),
    }
}
