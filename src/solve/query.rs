//! A request in terms of marks: what is pinned, and inequalities for the rest.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use super::request::{Count, Demands, Objective};
use super::search::Problem;
use crate::graph::{Compiled, Graph, Logic, Meter, Row, Shape, Slots};
use crate::model::Model;

const BLOCK_PARTS: usize = 512;

pub struct Query<'a> {
    pub model: &'a Model,
    pub slots: &'a Slots,
    pub objective: &'a Objective,
    pub included: Vec<u32>,
    pub excluded: Vec<u32>,
    /// `(attribute, sign, max)`: the total times the sign is at most `max`.
    pub limits: Vec<(usize, i64, i64)>,
    pub rows: Vec<Cow<'a, Row>>,
    /// The features that need an instance, but in no particular slot. Each has a row too.
    pub wanted: Vec<u32>,
}

impl<'a> Query<'a> {
    /// `rows` are the model's own. `None` if one limit or count cannot be met whatever is selected.
    pub fn new(
        model: &'a Model,
        slots: &'a Slots,
        rows: &'a [Row],
        objective: &'a Objective,
        demands: &Demands,
    ) -> Option<Query<'a>> {
        let rows = rows.iter().map(Cow::Borrowed).collect();
        let mut query = Query {
            model,
            slots,
            objective,
            included: Vec::new(),
            excluded: Vec::new(),
            limits: Vec::new(),
            rows,
            wanted: Vec::new(),
        };
        let included = demands.include.iter().map(|&feature| Count {
            feature,
            min: 1,
            max: u32::MAX,
        });
        let excluded = demands.exclude.iter().map(|&feature| Count {
            feature,
            min: 0,
            max: 0,
        });
        let mut counts: Vec<Count> = included
            .chain(excluded)
            .chain(demands.counts.iter().copied())
            .collect();
        counts.sort_by_key(|count| count.feature);
        for same in counts.chunk_by(|a, b| a.feature == b.feature) {
            query.count(
                same[0].feature,
                same.iter().map(|count| count.min).max()?,
                same.iter().map(|count| count.max).min()?,
            )?;
        }
        for limit in &demands.limits {
            let (allowed, size) = (limit.units(model), model.attributes.size(limit.attribute));
            let reachable =
                |end: i64| end - end.rem_euclid(model.attributes.divisor(limit.attribute));
            let sides = [
                (limit.attribute, 1, reachable(*allowed.end())),
                (limit.attribute, -1, reachable(-allowed.start())),
            ];
            (sides[0].2 + sides[1].2 >= 0).then_some(())?;
            query
                .limits
                .extend(sides.into_iter().filter(|&(.., max)| max < size));
        }
        Some(query)
    }

    fn count(&mut self, feature: u32, min: u32, max: u32) -> Option<()> {
        let (all, min, max) = (self.slots.of(feature), min as usize, max as usize);
        (min <= max.min(all.len())).then_some(())?;
        // Under one parent the instances fill in order, so a count pins two of them.
        if all.len() == self.model.feature(feature).instances().max.max(1) as usize {
            self.included
                .extend(min.checked_sub(1).map(|last| all[last]));
            self.excluded.extend(all.get(max));
        } else if max == 0 {
            self.excluded.extend(all);
        } else {
            self.wanted.extend((min > 0).then_some(feature));
            self.rows
                .extend(Row::counting(all, min as i64, max as i64).map(Cow::Owned));
        }
        Some(())
    }

    /// For a model that is only partly compiled, its entangled clauses under the pins. Limits and counts play no part.
    pub fn logic(&self, compiled: &'a Compiled, meter: &'a Meter) -> Option<Logic<'a>> {
        let tangle = &compiled.remainder.as_ref()?.tangle;
        let pins = tangle.pins(&compiled.graph, &self.included, &self.excluded);
        Some(Logic::new(
            tangle,
            self.slots,
            pins,
            self.wanted.iter().copied(),
            meter,
        ))
    }

    pub fn totals(&self, marks: &[u32]) -> Vec<i64> {
        self.model.attributes.totals(
            marks
                .iter()
                .filter_map(|&mark| self.slots.feature_of_mark(mark)),
        )
    }

    /// The exact value of a selection, if it meets the inequalities.
    pub fn judge(&self, marks: &[u32]) -> Option<i128> {
        let totals = self.totals(marks);
        let within_limits = self
            .limits
            .iter()
            .all(|&(attribute, sign, max)| sign * totals[attribute] <= max);
        let within_rows = self
            .rows
            .iter()
            .all(|row| marks.iter().map(|&mark| row.factor(mark)).sum::<i64>() <= row.max);
        (within_limits && within_rows).then(|| self.objective.of(&totals))
    }

    pub fn width(&self) -> usize {
        1 + self.limits.len() + self.rows.len()
    }

    pub fn maxima(&self) -> Vec<f64> {
        self.limits
            .iter()
            .map(|&(.., max)| max)
            .chain(self.rows.iter().map(|row| row.max))
            .map(|max| max as f64)
            .collect()
    }

    /// For each of some parts, its value and what it adds to each inequality.
    pub fn amounts<'m, Totals: Iterator<Item = i64>>(
        &self,
        marks: impl ExactSizeIterator<Item = &'m [u32]> + Clone,
        totals: impl Fn(usize) -> Totals,
    ) -> Vec<f64> {
        let (width, length) = (self.width(), marks.len() * self.width());
        let objective = self
            .objective
            .factors
            .iter()
            .map(|&(attribute, factor)| (0, totals(attribute), factor as f64));
        let limits = (1..)
            .zip(&self.limits)
            .map(|(column, &(limited, sign, _))| (column, totals(limited), sign as f64));
        let (mut sources, mut amounts): (Vec<_>, _) = (
            objective.chain(limits).collect(),
            Vec::with_capacity(length),
        );
        // Block by block, so that a large table is not fetched from memory again for each column.
        for start in (0..length).step_by(BLOCK_PARTS * width) {
            amounts.resize(length.min(start + BLOCK_PARTS * width), 0.0);
            for (column, totals, factor) in &mut sources {
                let parts = amounts[start..].chunks_exact_mut(width);
                parts
                    .zip(totals)
                    .for_each(|(part, total)| part[*column] += *factor * total as f64);
            }
        }
        for (column, row) in (1 + self.limits.len()..).zip(&self.rows) {
            for (part, marks) in amounts.chunks_exact_mut(width).zip(marks.clone()) {
                part[column] = marks.iter().map(|&mark| row.factor(mark)).sum::<i64>() as f64;
            }
        }
        amounts
    }

    /// The problem on a shape whose choices have these amounts.
    pub fn problem_of(&self, shape: Arc<Shape>, amounts: Vec<f64>) -> Rc<Problem> {
        let size = |attribute: usize| self.model.attributes.size(attribute) as f64;
        let objective = self
            .objective
            .factors
            .iter()
            .map(|&(attribute, factor)| factor.abs() as f64 * size(attribute))
            .sum();
        let rows = self.rows.iter().map(|row| {
            row.terms
                .iter()
                .map(|(_, factor)| factor.abs() as f64)
                .sum()
        });
        let sizes = std::iter::once(objective)
            .chain(self.limits.iter().map(|&(attribute, ..)| size(attribute)))
            .chain(rows);
        Rc::new(Problem::new(shape, amounts, self.maxima(), sizes.collect()))
    }

    /// The problem on the graph's paths that meet the pins, or `None` if there is no such path.
    pub fn problem(&self, graph: &Graph) -> Option<Rc<Problem>> {
        let totals = |attribute| {
            graph
                .attribute(self.model, self.slots, attribute)
                .iter()
                .copied()
        };
        let whole = self.problem_of(
            graph.shape.clone(),
            self.amounts(graph.marks.iter(), totals),
        );
        if self.included.is_empty() && self.excluded.is_empty() {
            return Some(whole);
        }
        let allowed = graph.pinned(&self.included, &self.excluded)?;
        whole.restrict(|choice| allowed[choice])
    }
}
