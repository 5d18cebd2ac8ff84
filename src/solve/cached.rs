//! The algorithms that choose among the items of a stored MMKP alone.

use std::ops::Range;
use std::sync::Arc;

use super::optimise::Solution;
use super::query::Query;
use super::request::Algorithm;
use super::search::StoppedBy;
use super::search::{Aim, Effort, search};
use crate::graph::Meter;
use crate::graph::Shape;
use crate::mmkp::{Knapsack, Mmkp, c_heu, m_heu};

/// What `mmkp-exact` may spend when it has no time limit: a few seconds.
const EXACT_STEPS: u64 = 1_000_000_000;

pub struct Attempt {
    pub best: Option<Solution>,
    /// For `mmkp-exact`: no choice of items is worth more, and the inner `None` proves that none fits.
    pub bound: Option<Option<i128>>,
    pub stopped_by: StoppedBy,
}

pub fn attempt(mmkp: &Mmkp, query: &Query, algorithm: Algorithm, meter: &Meter) -> Attempt {
    let Some((items, sets)) = admissible(mmkp, query) else {
        return Attempt {
            best: None,
            bound: Some(None),
            stopped_by: StoppedBy::Exhausted,
        };
    };
    let marks = items.iter().map(|&item| mmkp.marks.get(item));
    let mut amounts = query.amounts(marks, |attribute| {
        items.iter().map(move |&item| mmkp.totals(item)[attribute])
    });
    let marks_of = |picks: &[u32]| -> Vec<u32> {
        picks
            .iter()
            .filter_map(|&pick| items.get(pick as usize))
            .flat_map(|&item| mmkp.marks.get(item))
            .copied()
            .collect()
    };
    let solution = |picks: Vec<u32>| {
        Some(marks_of(&picks)).and_then(|marks| {
            Some(Solution {
                value: query.judge(&marks)?,
                marks,
            })
        })
    };
    if algorithm != Algorithm::MmkpExact {
        let heuristic = if algorithm == Algorithm::CHeu {
            c_heu
        } else {
            m_heu
        };
        let picks = heuristic(
            &Knapsack::new(sets, &amounts, &query.maxima()),
            &mut |steps| {
                meter.spend(steps);
                !meter.is_interrupted()
            },
        );
        let best =
            picks.and_then(|picks| solution(picks.into_iter().map(|pick| pick as u32).collect()));
        return Attempt {
            best,
            bound: None,
            stopped_by: if meter.is_interrupted() {
                StoppedBy::Time
            } else {
                StoppedBy::Steps
            },
        };
    }
    // An MMKP is a graph of two levels, so the same branch and bound serves.
    let mut shape = Shape::default();
    for set in &sets {
        set.clone().for_each(|_| shape.add_choice([]));
        shape.close_node();
    }
    shape.add_choice(0..sets.len() as u32);
    shape.close_node();
    amounts.resize(amounts.len() + query.width(), 0.0);
    let aim = Aim {
        gap: 0.0,
        effort: if meter.deadline().is_some() {
            Effort::Unlimited
        } else {
            Effort::Steps(EXACT_STEPS)
        },
    };
    let outcome = search(
        query.problem_of(Arc::new(shape), amounts),
        &|path| query.judge(&marks_of(path)),
        aim,
        None,
        None,
        meter,
    );
    Attempt {
        best: outcome.found.and_then(|(_, path)| solution(path)),
        bound: Some(outcome.bound),
        stopped_by: outcome.stopped_by,
    }
}

/// The items that agree with the pins, and each set's range among them. `None` if no choice of items does.
fn admissible(mmkp: &Mmkp, query: &Query) -> Option<(Vec<usize>, Vec<Range<usize>>)> {
    let mut points = vec![0i64; mmkp.item_count()];
    if !query.included.is_empty() || !query.excluded.is_empty() {
        let mut roles = vec![0; query.slots.len()];
        query
            .included
            .iter()
            .for_each(|&slot| roles[slot as usize] = 1);
        query
            .excluded
            .iter()
            .for_each(|&slot| roles[slot as usize] = i32::MIN);
        let sum = |marks: &[u32]| {
            marks
                .iter()
                .filter_map(|&mark| roles.get(mark as usize))
                .map(|&role| i64::from(role))
                .sum()
        };
        points = mmkp.marks.iter().map(sum).collect();
    }
    // A feature belongs to one set, so an item must have all of its set's included features.
    let (mut items, mut sets, mut collected) = (Vec::new(), Vec::new(), 0);
    for set in 0..mmkp.set_count() {
        let (first, most) = (
            items.len(),
            mmkp.items(set)
                .map(|item| points[item])
                .max()
                .filter(|&most| most >= 0)?,
        );
        items.extend(mmkp.items(set).filter(|&item| points[item] == most));
        sets.push(first..items.len());
        collected += most;
    }
    (collected == query.included.len() as i64).then_some((items, sets))
}
