//! A query as a table of numbers: a line for each choice or item, and a column for the value and each inequality.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::floors::Inequality;
use super::goal::Goal;
use super::query::Query;
use crate::graph::{Allowed, Graph, Mark, Meter, Projection, Row, Shape};
use crate::model::{AttributeId, Id, IdVec, filled};
use crate::solve::search::{ItemSet, Items, MOST_ITEMS, PathProblem};

/// The table is filled this many lines at a time, so that a large one is not fetched from memory for each column.
const BLOCK_LINES: usize = 512;

/// One attribute's share in a column.
struct Source<I> {
    column: usize,
    factor: f64,
    /// The attribute's total on each line that is not yet filled.
    totals: I,
}

impl Query<'_> {
    /// The columns: the value, then the ceilings, then the rows.
    pub fn width(&self) -> usize {
        1 + self.ceilings.len() + self.rows.len()
    }

    /// The right side of each inequality.
    pub fn maxima(&self) -> Vec<f64> {
        let of_ceilings = self.ceilings.iter().map(|ceiling| ceiling.max);
        let of_rows = self.rows.iter().map(|row| row.max);
        of_ceilings.chain(of_rows).map(|max| max as f64).collect()
    }

    /// The table for lines with these marks. `totals` gives an attribute's total on each line.
    pub fn amounts<'m, I: Iterator<Item = i64>>(
        &self,
        marks: impl ExactSizeIterator<Item = &'m [Mark]> + Clone,
        totals: impl Fn(AttributeId) -> I,
    ) -> Vec<f64> {
        let width = self.width();
        let length = marks.len() * width;
        let mut sources = self.sources(totals);
        let mut amounts = Vec::with_capacity(length);
        for start in (0..length).step_by(BLOCK_LINES * width) {
            amounts.resize(length.min(start + BLOCK_LINES * width), 0.0);
            for source in &mut sources {
                let lines = amounts[start..].chunks_exact_mut(width);
                for (line, total) in lines.zip(&mut source.totals) {
                    line[source.column] += source.factor * total as f64;
                }
            }
        }
        if let Goal::Marks(measure) = &self.goal {
            for (line, marks) in amounts.chunks_exact_mut(width).zip(marks.clone()) {
                line[0] = measure.of(marks) as f64;
            }
        }
        for (column, row) in (1 + self.ceilings.len()..).zip(&self.rows) {
            for (line, marks) in amounts.chunks_exact_mut(width).zip(marks.clone()) {
                line[column] = row.sum(marks) as f64;
            }
        }
        amounts
    }

    fn sources<I>(&self, totals: impl Fn(AttributeId) -> I) -> Vec<Source<I>> {
        let mut sources = Vec::new();
        for &(attribute, factor) in self.goal.factors() {
            sources.push(Source {
                column: 0,
                factor: factor as f64,
                totals: totals(attribute),
            });
        }
        for (column, ceiling) in (1..).zip(&self.ceilings) {
            sources.push(Source {
                column,
                factor: ceiling.side.sign() as f64,
                totals: totals(ceiling.attribute),
            });
        }
        sources
    }

    /// Whether selecting a mark can make a difference to a value, an inequality or a pin.
    pub fn matters(&self) -> impl Fn(Mark) -> bool {
        let goals = self
            .floors
            .iter()
            .map(|floor| &floor.goal)
            .chain([&self.goal]);
        let mut is_counted: IdVec<AttributeId, bool> = filled(false, self.model.attributes.len());
        let of_goals = goals
            .clone()
            .flat_map(Goal::factors)
            .map(|&(attribute, _)| attribute);
        for attribute in of_goals.chain(self.ceilings.iter().map(|ceiling| ceiling.attribute)) {
            is_counted[attribute] = true;
        }
        let terms = self.rows.iter().flat_map(|row| &row.terms);
        let mut named: FxHashSet<Mark> = terms
            .chain(self.tallies.terms())
            .map(|&(mark, _)| mark)
            .collect();
        named.extend(self.included.iter().chain(&self.excluded));
        move |mark| {
            let mut amounts = self.slots.amounts(self.model, mark).iter();
            let weighs =
                |goal: &Goal| matches!(goal, Goal::Marks(measure) if measure.weight(mark) != 0);
            amounts.any(|&(attribute, units)| is_counted[attribute] && units != 0)
                || named.contains(&mark)
                || goals.clone().any(weighs)
        }
    }

    /// Whether all that matters is in a projection that keeps every mark with an amount.
    pub fn sees_only(&self, measured: &Projection) -> bool {
        let mut goals = self
            .floors
            .iter()
            .map(|floor| &floor.goal)
            .chain([&self.goal]);
        let terms = self.rows.iter().flat_map(|row| &row.terms);
        let pins = self.included.iter().chain(&self.excluded);
        let mut named = terms.map(|(mark, _)| mark).chain(pins);
        self.tallies.is_empty()
            && goals.all(|goal| matches!(goal, Goal::Totals(_)))
            && named.all(|&mark| measured.keeps(mark))
    }

    /// The marks that use most of the ceilings and rows, each of which has a weight.
    pub fn largest_items(&self, graph: &Graph, weights: &[f64], meter: &Meter) -> Items {
        let mut of_attribute: IdVec<AttributeId, f64> = filled(0.0, self.model.attributes.len());
        for (ceiling, weight) in self.ceilings.iter().zip(weights) {
            of_attribute[ceiling.attribute] += weight;
        }
        let size = |mark| -> f64 {
            let amounts = self.slots.amounts(self.model, mark).iter();
            amounts
                .map(|&(attribute, units)| of_attribute[attribute] * units.abs() as f64)
                .sum()
        };
        let mut sizes: IdVec<Mark, f64> = self.slots.marks().map(size).collect();
        for (row, weight) in self.rows.iter().zip(&weights[self.ceilings.len()..]) {
            for &(mark, factor) in &row.terms {
                sizes.resize(sizes.len().max(mark.index() + 1), 0.0);
                sizes[mark] += weight * factor.abs() as f64;
            }
        }
        let mut largest: Vec<Mark> = sizes.keys().filter(|&mark| sizes[mark] > 0.0).collect();
        if largest.len() > MOST_ITEMS {
            largest.select_nth_unstable_by(MOST_ITEMS, |&a, &b| {
                sizes[b].total_cmp(&sizes[a]).then(a.cmp(&b))
            });
            largest.truncate(MOST_ITEMS);
            largest.sort_unstable();
        }
        let mut sets: IdVec<Mark, ItemSet> = filled(0, sizes.len());
        for (place, &mark) in largest.iter().enumerate() {
            sets[mark] = 1 << place;
        }
        let union = |marks: &[Mark]| {
            marks
                .iter()
                .filter_map(|&mark| sets.get(mark))
                .fold(0, |set, own| set | own)
        };
        meter.spend((5 * sizes.len() + graph.marks.items().len()) as u64);
        Items {
            of_choice: graph.marks.iter().map(union).collect(),
            sizes: largest.iter().map(|&mark| sizes[mark]).collect(),
        }
    }

    /// For each column, at least the sum of the absolute amounts of any configuration.
    fn sizes(&self) -> Vec<f64> {
        let size = |attribute| self.model.attributes.size(attribute) as f64;
        let mut sizes = vec![self.goal.size(self.model)];
        sizes.extend(self.ceilings.iter().map(|ceiling| size(ceiling.attribute)));
        sizes.extend(self.rows.iter().map(|row| row.size()));
        sizes
    }

    /// The problem on a shape whose choices have these amounts. The pins play no part.
    pub fn problem_of(&self, shape: Arc<Shape>, amounts: Vec<f64>) -> Rc<PathProblem> {
        let problem = PathProblem::new(shape, amounts, self.maxima(), self.sizes());
        Rc::new(problem.worth_at_least(self.lowest_value()))
    }

    /// The problem on the graph's paths that meet the pins, or `None` if there is no such path. `links` are the graph's.
    pub fn problem_on(
        &self,
        graph: &Graph,
        links: &[Row],
        meter: &Meter,
    ) -> Option<Rc<PathProblem>> {
        if !self.has_pins() && self.floors.is_empty() && links.is_empty() {
            return Some(self.problem_with(graph, &[]));
        }
        let (whole, allowed) = self.unpinned_problem(graph, links, meter)?;
        whole.restrict(|choice| allowed[choice])
    }

    /// The problem on all the graph's paths, and the choices of those that meet the pins. `None` if none does.
    pub fn unpinned_problem(
        &self,
        graph: &Graph,
        links: &[Row],
        meter: &Meter,
    ) -> Option<(Rc<PathProblem>, Allowed)> {
        let mut allowed = self.allowed_in(graph)?;
        let mut inequalities = self.narrow_to_floors(graph, &mut allowed, meter)?;
        meter.spend(links.len() as u64 * graph.shape.size());
        inequalities.extend(links.iter().map(|link| Inequality::of_row(graph, link)));
        Some((self.problem_with(graph, &inequalities), allowed))
    }

    /// The problem on all the graph's paths, with a further column for each inequality.
    fn problem_with(&self, graph: &Graph, inequalities: &[Inequality]) -> Rc<PathProblem> {
        let column = |attribute| graph.attribute(self.model, self.slots, attribute);
        let amounts = self.amounts(graph.marks.iter(), |attribute| {
            column(attribute).iter().copied()
        });
        if inequalities.is_empty() {
            return self.problem_of(graph.shape.clone(), amounts);
        }
        let width = self.width() + inequalities.len();
        let mut widened = Vec::with_capacity(graph.shape.choice_count() * width);
        let lines = amounts.chunks_exact(self.width());
        for (choice, line) in graph.shape.all_choices().zip(lines) {
            widened.extend_from_slice(line);
            widened.extend(inequalities.iter().map(|own| own.column[choice]));
        }
        let mut maxima = self.maxima();
        maxima.extend(inequalities.iter().map(|own| own.max));
        let mut sizes = self.sizes();
        sizes.extend(inequalities.iter().map(|own| own.size));
        let problem = PathProblem::new(graph.shape.clone(), widened, maxima, sizes);
        Rc::new(problem.worth_at_least(self.lowest_value()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::Case;

    #[test]
    fn each_line_holds_the_value_and_the_left_sides_of_its_marks() {
        for mut case in Case::all(40) {
            let request = case.request();
            let Some(query) = case.prepared.lower(&request.objective, &request.demands) else {
                continue;
            };
            // More lines than one block holds.
            let products = case.products.iter().cycle();
            let lines: Vec<_> = products.take(BLOCK_LINES + 3).collect();
            let marks = lines.iter().map(|product| &product.marks[..]);
            let amounts = query.amounts(marks, |attribute| {
                lines.iter().map(move |product| product.totals[attribute])
            });
            let mut expected = Vec::new();
            for product in &lines {
                expected.push(request.objective.of(&product.totals) as f64);
                for ceiling in &query.ceilings {
                    expected.push((ceiling.side.sign() * product.totals[ceiling.attribute]) as f64);
                }
                for row in &query.rows {
                    let terms = row.terms.iter();
                    let selected = terms.filter(|(mark, _)| product.marks.contains(mark));
                    expected.push(selected.map(|&(_, factor)| factor as f64).sum());
                }
            }
            assert_eq!(amounts, expected, "{case}");
        }
    }
}
