//! What a partial selection forces and forbids, in a few passes over the graph.

use std::borrow::Cow;

use num_bigint::BigUint;

use super::conflict::{Conflict, explain, is_feasible};
use super::prepared::Prepared;
use super::query::Query;
use super::request::{Demands, Objective};
use crate::graph::{Graph, Meter};

/// Each included feature that can be repeated may triple part of the graph. Past this size it is left to a row.
const LARGEST_GROWTH: u64 = 2_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Selected,
    Deselected,
    Open,
    /// Open, but every completion with it breaks one same limit.
    OverLimit,
}

pub struct Propagation {
    /// For each feature.
    pub states: Vec<State>,
    /// For each attribute, its least and greatest total.
    pub ranges: Vec<(i64, i64)>,
    /// The number of completions. It is known exactly when all the rest is exact.
    pub count: Option<BigUint>,
}

pub fn propagate(
    prepared: &Prepared,
    demands: &Demands,
    meter: &Meter,
) -> Result<Propagation, Box<Conflict>> {
    let choices = Demands {
        limits: Vec::new(),
        ..demands.clone()
    };
    consequences(prepared, &choices, demands, meter)
        .ok_or_else(|| explain(prepared, &choices, meter).into())
}

fn consequences(
    prepared: &Prepared,
    choices: &Demands,
    demands: &Demands,
    meter: &Meter,
) -> Option<Propagation> {
    let (Prepared { model, slots, .. }, compiled, objective) =
        (prepared, prepared.compiled(), Objective::default());
    let mut query = Query::new(model, slots, &compiled.rows, &objective, choices)?;
    let graph = absorb_rows(&compiled.graph, &mut query)?;
    let mut present = Vec::new();
    if let Some(logic) = query.logic(compiled, meter) {
        let backbone = logic.backbone(
            (0..model.features.len() as u32).filter(|&feature| model.is_repeated(feature)),
        )?;
        query.included.extend(backbone.included);
        query.excluded.extend(backbone.excluded);
        present = backbone.present;
    }
    let (shape, mut allowed) = (
        &graph.shape,
        graph.pinned(&query.included, &query.excluded)?,
    );
    if !query.rows.is_empty() && is_feasible(model, slots, compiled, choices, meter) == Some(false)
    {
        return None;
    }
    for row in &query.rows {
        let scores = shape.best_through(&graph.column(|mark| row.factor(mark)), -1, &allowed);
        allowed
            .iter_mut()
            .zip(scores)
            .for_each(|(allowed, least)| *allowed &= least >= -row.max);
        shape
            .demand(&mut allowed, vec![0; shape.choice_count()], 0)
            .then_some(())?;
    }

    let feature_of = |mark| slots.feature_of_mark(mark);
    let features_on =
        |is_on: &dyn Fn(usize) -> bool| graph.reachable(is_on, feature_of, model.features.len());
    let mut is_forced = graph.unavoidable(&allowed, feature_of, model.features.len());
    let counted = choices
        .counts
        .iter()
        .filter(|count| count.min > 0)
        .map(|count| count.feature);
    choices
        .include
        .iter()
        .copied()
        .chain(counted)
        .chain(present)
        .for_each(|feature| is_forced[feature as usize] = true);
    let state = |(is_forced, is_possible)| match (is_forced, is_possible) {
        (true, _) => State::Selected,
        (_, true) => State::Open,
        _ => State::Deselected,
    };
    let mut states: Vec<State> = is_forced
        .into_iter()
        .zip(features_on(&|choice| allowed[choice]))
        .map(state)
        .collect();

    let columns: Vec<&[i64]> = (0..model.attributes.len())
        .map(|at| graph.attribute(model, slots, at))
        .collect();
    let ranges = shape.ranges(&columns, &allowed);
    for limit in &demands.limits {
        let (totals, (least, most)) = (limit.units(model), ranges[limit.attribute]);
        let sides = [
            (-1, -totals.end(), most > *totals.end()),
            (1, *totals.start(), least < *totals.start()),
        ];
        for (sign, needed, _) in sides.into_iter().filter(|&(.., can_break)| can_break) {
            let through = shape.best_through(columns[limit.attribute], sign, &allowed);
            let fits = |choice: usize| through[choice] >= needed && !totals.is_empty();
            if (0..shape.choice_count()).any(|choice| allowed[choice] && !fits(choice)) {
                let over = states
                    .iter_mut()
                    .zip(features_on(&fits))
                    .filter(|(state, fits)| **state == State::Open && !fits);
                over.for_each(|(state, _)| *state = State::OverLimit);
            }
        }
    }
    let is_exact = query.rows.is_empty() && compiled.remainder.is_none();
    Some(Propagation {
        states,
        ranges,
        count: is_exact.then(|| shape.count_paths(&allowed, meter)),
    })
}

/// Moves the rows that ask for at least one of some marks from the query into the graph. `None` if no path is left.
fn absorb_rows<'a>(graph: &'a Graph, query: &mut Query) -> Option<Cow<'a, Graph>> {
    let (mut narrowed, largest) = (
        Cow::Borrowed(graph),
        LARGEST_GROWTH + 2 * graph.shape.size(),
    );
    for row in std::mem::take(&mut query.rows) {
        // The model's own rows can have switches, which would be counted as configurations.
        let asks_for_one = matches!(row, Cow::Owned(_))
            && row.max == -1
            && row.terms.iter().all(|&(_, factor)| factor == -1);
        if asks_for_one && narrowed.shape.size() < largest {
            narrowed = Cow::Owned(
                narrowed
                    .with_any_of(&row.terms.iter().map(|&(mark, _)| mark).collect::<Vec<_>>())?,
            );
        } else {
            query.rows.push(row);
        }
    }
    Some(narrowed)
}
