//! Tests a table against the children that are selected in its columns.

use std::collections::HashSet;

use crate::model::{CellId, FeatureId, IdVec, Table, TableKind};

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
    // For each combination over the columns so far, the rows that it matches. Many combinations share their rows.
    let mut ways: HashSet<Vec<u32>> = HashSet::from([(0..table.rows().len() as u32).collect()]);
    for (column, chosen) in selected
        .iter()
        .enumerate()
        .filter(|(_, chosen)| !chosen.is_empty())
    {
        let mut narrowed = HashSet::new();
        for child in chosen {
            let lists_child = |cell| {
                table
                    .children(cell)
                    .is_none_or(|listed| listed.binary_search(child).is_ok())
            };
            let matches: IdVec<CellId, bool> = table.distinct_cells().map(lists_child).collect();
            for rows in &ways {
                let left: Vec<u32> = rows
                    .iter()
                    .copied()
                    .filter(|&row| matches[table.cell(row as usize, column)])
                    .collect();
                if left.is_empty() {
                    return true;
                }
                narrowed.insert(left);
            }
            if narrowed.len() > most_ways {
                return false;
            }
        }
        ways = narrowed;
    }
    false
}
