//! The items of an MMKP that agree with a query's pins.

use rustc_hash::FxHashSet;

use crate::graph::Mark;
use crate::mmkp::{Candidate, ItemId, Mmkp, SetId};
use crate::model::{Id, IdRange, IdVec, filled};
use crate::solve::lower::Query;

/// One excluded mark outweighs all the included ones.
const EXCLUDED_POINTS: i32 = i32::MIN;

/// Any choice of one candidate from each set meets the pins.
#[derive(Default)]
pub struct Admissible {
    pub items: IdVec<Candidate, ItemId>,
    pub sets: IdVec<SetId, IdRange<Candidate>>,
}

impl Admissible {
    /// `None` if no choice of items meets the pins.
    pub fn new(mmkp: &Mmkp, query: &Query) -> Option<Admissible> {
        let points = points(mmkp, query);
        let mut admissible = Admissible::default();
        let mut collected = 0;
        // A feature belongs to one set, so an item must have all of its set's included features.
        for set in mmkp.sets() {
            let most = mmkp.items(set).map(|item| points[item]).max()?;
            if most < 0 {
                return None;
            }
            collected += most;
            let first = admissible.items.next_key();
            let items = mmkp.items(set).filter(|&item| points[item] == most);
            admissible.items.extend(items);
            let end = admissible.items.next_key();
            admissible.sets.push(first.up_to(end));
        }
        let included: FxHashSet<Mark> = query.included.iter().copied().collect();
        (collected == included.len() as i64).then_some(admissible)
    }
}

/// For each item, how many included marks it has. It is negative if the item has an excluded one.
fn points(mmkp: &Mmkp, query: &Query) -> IdVec<ItemId, i64> {
    if !query.has_pins() {
        return filled(0, mmkp.item_count());
    }
    let mut of_mark: IdVec<Mark, i32> = filled(0, query.slots.marks().len());
    for &mark in &query.included {
        of_mark[mark] = 1;
    }
    for &mark in &query.excluded {
        of_mark[mark] = EXCLUDED_POINTS;
    }
    let of_item = |marks: &[Mark]| -> i64 {
        let points = marks.iter().filter_map(|&mark| of_mark.get(mark));
        points.map(|&points| i64::from(points)).sum()
    };
    mmkp.marks.iter().map(of_item).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::Case;

    /// Every way to take one item from each set.
    fn combinations(sets: impl Iterator<Item = Vec<ItemId>>) -> Vec<Vec<ItemId>> {
        let mut combinations = vec![Vec::new()];
        for set in sets {
            for start in std::mem::take(&mut combinations) {
                combinations.extend(set.iter().map(|&item| [&start[..], &[item]].concat()));
            }
        }
        combinations
    }

    fn meets_pins(mmkp: &Mmkp, query: &Query, items: &[ItemId]) -> bool {
        let is_taken = |mark| {
            items
                .iter()
                .any(|&item| mmkp.marks.get(item).contains(mark))
        };
        query.included.iter().all(is_taken) && !query.excluded.iter().any(is_taken)
    }

    #[test]
    fn the_choices_of_admissible_items_are_just_those_that_meet_the_pins() {
        let mut narrowed = 0;
        for mut case in Case::all(200) {
            let request = case.request();
            let Some(query) = case.prepared.lower(&request.objective, &request.demands) else {
                continue;
            };
            let mmkp = case.prepared.mmkp(None).unwrap();
            let mut expected = combinations(mmkp.sets().map(|set| mmkp.items(set).collect()));
            expected.retain(|items| meets_pins(mmkp, &query, items));
            let Some(Admissible { items, sets }) = Admissible::new(mmkp, &query) else {
                assert!(expected.is_empty(), "{case}");
                continue;
            };
            let sets = sets.iter().map(|set| items.raw[set.indices()].to_vec());
            assert_eq!(combinations(sets), expected, "{case}");
            narrowed += usize::from(items.len() < mmkp.item_count());
        }
        assert!(narrowed > 20);
    }
}
