//! Helper marks that compare a value or a number of instances with a target.
//!
//! "Is as in the basket" and "is off by so much" are no sums over a value's digits or a feature's slots. They are sums
//! over these marks. Where it can, the graph is sorted so that each path has just the right ones. Elsewhere they are
//! free choices, and two rows tie them to what they compare.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use super::measure::Measure;
use crate::graph::{Builder, Graph, Mark, Meter, Part, Row, Shape, Slots, Sorter, SumCase};
use crate::model::{FeatureId, Id, IdRange};
use crate::solve::tuning::tallies as tuning;

/// A sum of positive weights over marks: a value's steps, or a feature's instances.
#[derive(Clone)]
pub struct Tally {
    pub terms: Vec<(Mark, i64)>,
    /// At least 1. With none, the tally tells only whether the sum is above 0.
    target: Option<i64>,
    /// Selected when the sum is above 0.
    pub some: Mark,
    /// Selected when the sum is the target.
    pub same: Mark,
    /// In a sorted graph, selected when the sum is above the target, together with a twin of each term's mark.
    above: Mark,
    twins: IdRange<Mark>,
    /// Elsewhere, the binary digits of what the sum has above the target.
    excess: IdRange<Mark>,
}

#[derive(Clone, Default)]
pub struct Tallies {
    of_feature: BTreeMap<FeatureId, Tally>,
    mark_count: usize,
    /// The latest graph that was labelled, which a series of searches shares.
    latest: RefCell<Option<(Arc<Shape>, Rc<Labelled>)>>,
}

/// A graph whose paths have the tallies' marks.
pub struct Labelled {
    pub graph: Graph,
    /// They tie free marks to their sums.
    pub links: Vec<Row>,
    /// Each path has just the marks that [`Tallies::labelled`] gives it. Otherwise that holds for some path of each
    /// configuration, and the others must be judged.
    pub is_exact: bool,
}

impl Tally {
    fn most(&self) -> i64 {
        self.terms.iter().map(|&(_, weight)| weight).sum()
    }

    fn weighted_excess(&self) -> impl Iterator<Item = (Mark, i64)> {
        self.excess.clone().zip((0..).map(|place| 1 << place))
    }

    /// Adds `factor` times what the sum has above the target.
    pub fn add_excess(&self, measure: &mut Measure, factor: i64) {
        let Some(target) = self.target else { return };
        measure.add(self.above, -factor * target);
        let weights = self.terms.iter().map(|&(_, weight)| weight);
        let twins = self.twins.clone().zip(weights);
        for (mark, weight) in twins.chain(self.weighted_excess()) {
            measure.add(mark, factor * weight);
        }
    }

    fn cases(&self) -> Vec<SumCase> {
        let case = |sums, labels| SumCase {
            sums,
            labels,
            first_twin: None,
        };
        let Some(target) = self.target else {
            return vec![case(0..=0, vec![]), case(1..=i64::MAX, vec![self.some])];
        };
        let mut cases = vec![
            case(0..=0, vec![]),
            case(1..=target - 1, vec![self.some]),
            case(target..=target, vec![self.some, self.same]),
            SumCase {
                first_twin: Some(self.twins.start),
                ..case(target + 1..=i64::MAX, vec![self.some, self.above])
            },
        ];
        cases.retain(|case| !case.sums.is_empty());
        cases
    }

    /// The marks that a sorted graph gives to a selection, which is in order.
    fn labels(&self, selection: &[Mark]) -> Vec<Mark> {
        let is_selected = |&place: &usize| selection.binary_search(&self.terms[place].0).is_ok();
        let places = (0..self.terms.len()).filter(is_selected);
        let sum = places.clone().map(|place| self.terms[place].1).sum();
        let mut labels = Vec::new();
        for case in self.cases().iter().filter(|case| case.sums.contains(&sum)) {
            labels.extend(&case.labels);
            if let Some(first) = case.first_twin {
                let twin = |place| Mark::from(first.index() + place);
                labels.extend(places.clone().map(twin));
            }
        }
        labels
    }

    fn free_marks(&self, builder: &mut Builder) -> Part {
        let mut other = Part::mark(self.some);
        for digit in self.excess.clone() {
            other.add(&builder.optional(&Part::mark(digit)));
        }
        let mut choices = vec![Part::default(), other];
        if self.target.is_some() {
            choices.push(Part::mark(self.some).with(&Part::mark(self.same)));
        }
        builder.one_of(choices)
    }

    /// The sum is at most what the free marks say, and at least what they say for sure.
    fn links(&self) -> [Row; 2] {
        let target = self.target.unwrap_or(self.most());
        let mut at_most = self.terms.clone();
        at_most.push((self.some, -target));
        at_most.extend(self.weighted_excess().map(|(mark, weight)| (mark, -weight)));
        let negated = self.terms.iter().map(|&(mark, weight)| (mark, -weight));
        let mut at_least: Vec<(Mark, i64)> = negated.collect();
        at_least.extend([(self.some, 1), (self.same, target - 1)]);
        [at_most, at_least].map(|terms| Row { terms, max: 0 })
    }
}

impl Tallies {
    pub fn is_empty(&self) -> bool {
        self.of_feature.is_empty()
    }

    /// The terms of all the sums.
    pub fn terms(&self) -> impl Iterator<Item = &(Mark, i64)> {
        self.of_feature.values().flat_map(|tally| &tally.terms)
    }

    /// The tally of a feature. One that it already has is kept, whatever its target.
    pub fn of(
        &mut self,
        feature: FeatureId,
        terms: impl Iterator<Item = (Mark, i64)>,
        target: Option<i64>,
    ) -> &Tally {
        self.latest.take();
        self.of_feature.entry(feature).or_insert_with(|| {
            let terms: Vec<(Mark, i64)> = terms.collect();
            let most: i64 = terms.iter().map(|&(_, weight)| weight).sum();
            let most_excess = target.map_or(0, |target| (most - target).max(0));
            let mut take = |count: usize| {
                let first = Mark::FIRST_OF_REQUEST.index() + self.mark_count;
                self.mark_count += count;
                Mark::from(first).up_to(Mark::from(first + count))
            };
            Tally {
                some: take(1).start,
                same: take(1).start,
                above: take(1).start,
                twins: take(target.map_or(0, |_| terms.len())),
                excess: take((i64::BITS - most_excess.leading_zeros()) as usize),
                terms,
                target,
            }
        })
    }

    /// A selection of the model's marks, with the tallies' marks added.
    pub fn labelled<'m>(&self, marks: &'m [Mark]) -> Cow<'m, [Mark]> {
        if self.is_empty() {
            return Cow::Borrowed(marks);
        }
        let mut marks = marks.to_vec();
        marks.sort_unstable();
        let tallies = self.of_feature.values();
        let labels: Vec<Mark> = tallies.flat_map(|tally| tally.labels(&marks)).collect();
        marks.extend(labels);
        Cow::Owned(marks)
    }

    /// `None` if there are no tallies, so that the graph serves as it is.
    pub fn label(&self, graph: &Graph, slots: &Slots, meter: &Meter) -> Option<Rc<Labelled>> {
        if self.is_empty() {
            return None;
        }
        let mut latest = self.latest.borrow_mut();
        latest.take_if(|(shape, _)| !Arc::ptr_eq(shape, &graph.shape));
        let (_, labelled) = latest.get_or_insert_with(|| {
            let labelled = self.label_within(graph, slots, tuning::LARGEST_GROWTH, meter);
            (graph.shape.clone(), Rc::new(labelled))
        });
        Some(labelled.clone())
    }

    fn label_within(&self, graph: &Graph, slots: &Slots, growth: u64, meter: &Meter) -> Labelled {
        let largest = growth + tuning::GROWTH_FACTOR.min(growth) * graph.shape.size();
        let last_step = meter.steps() + tuning::SORTING_STEPS;
        let sort = |sorter: &mut Sorter, tally: &Tally| {
            let room = largest.saturating_sub(sorter.size());
            meter.steps() < last_step
                && (sorter.sort(&tally.terms, &tally.cases(), room, meter)).is_ok()
        };
        let is_value = |tally: &&Tally| {
            let mut terms = tally.terms.iter();
            terms.all(|&(mark, _)| slots.slot_of(mark).is_none())
        };
        let (mut free, counts): (Vec<&Tally>, Vec<&Tally>) =
            self.of_feature.values().partition(is_value);
        let mut sorter = Sorter::new(graph);
        free.retain(|tally| !sort(&mut sorter, tally));
        // Counts multiply each other's work. Sorting only some would leave a large graph, and rows too.
        let unsorted = sorter.root;
        if !counts.iter().all(|tally| sort(&mut sorter, tally)) {
            sorter.root = unsorted;
            free.extend(counts);
        }
        sorter.multiply(|builder| {
            let mut product = Part::default();
            for tally in &free {
                product.add(&tally.free_marks(builder));
            }
            product
        });
        // The cases cover every sum, so every path is left.
        let graph = sorter.finish().unwrap_or_else(|| graph.clone());
        let affordable = tuning::MOST_LINK_AMOUNTS / graph.shape.choice_count();
        let links = free.iter().flat_map(|tally| tally.links());
        Labelled {
            links: links.take(affordable.min(tuning::MOST_LINKS)).collect(),
            is_exact: free.is_empty(),
            graph,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::Case;

    /// Each path's marks, split into the model's and the request's.
    fn paths(labelled: &Labelled) -> Vec<(Vec<Mark>, Vec<Mark>)> {
        let mut selections = crate::graph::testing::selections(&labelled.graph);
        selections.retain(|marks| labelled.links.iter().all(|link| link.is_met_by(marks)));
        let split = |marks: Vec<Mark>| {
            let is_of_model = |mark: &Mark| *mark < Mark::FIRST_OF_REQUEST;
            (marks.iter().copied().filter(is_of_model).collect(), marks)
        };
        selections.into_iter().map(split).collect()
    }

    #[test]
    fn the_least_excess_and_the_surest_match_are_the_true_ones_whether_sorted_or_linked() {
        for mut case in Case::all(60) {
            let target = case.random.i64(1..4);
            let terms: Vec<(Mark, i64)> = case.slots().ids().map(|slot| (slot.mark(), 1)).collect();
            let terms = &terms[terms.len() / 2..];
            let mut tallies = Tallies::default();
            let tally = tallies.of(FeatureId::ROOT, terms.iter().copied(), Some(target));
            let mut cost = Measure::default();
            tally.add_excess(&mut cost, 100);
            cost.add(tally.some, 10);
            cost.add(tally.same, -1);

            let graph = &case.prepared.compiled().graph;
            for growth in [0, 10_000] {
                let labelled = tallies.label_within(graph, case.slots(), growth, &Meter::default());
                assert_eq!(labelled.is_exact, growth > 0);
                let mut least: BTreeMap<Vec<Mark>, i64> = BTreeMap::new();
                for (selection, marks) in paths(&labelled) {
                    let known = least.entry(selection).or_insert(i64::MAX);
                    *known = cost.of(&marks).min(*known);
                }
                assert_eq!(least.len(), crate::graph::testing::paths(graph).len());
                for (selection, found) in least {
                    let sum = terms.iter().filter(|term| selection.contains(&term.0));
                    let sum = sum.count() as i64;
                    let expected = 100 * (sum - target).max(0) + 10 * i64::from(sum > 0)
                        - i64::from(sum == target);
                    assert_eq!(found, expected, "{case}");
                    assert_eq!(cost.of(&tallies.labelled(&selection)), expected);
                }
            }
        }
    }
}
