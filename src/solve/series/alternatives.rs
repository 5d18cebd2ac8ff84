//! The next best configurations, each at some distance from all the earlier ones.
//!
//! A floor on a distance makes a poor bound, so a search on the whole graph would be slow. Most alternatives lie among
//! the few choices that lose least on the first criterion, and a floor on that criterion leaves only those.

use std::cmp::Reverse;

use super::{Series, Settled};
use crate::solve::lower::{Floor, Query};
use crate::solve::optimise::{Feasibility, Solution};
use crate::solve::request::Alternatives;
use crate::solve::tuning::series::{CORE_CHOICES_A_DIFFERENCE, CORE_GROWTH, MOST_CORES};

impl<'a> Series<'a> {
    pub(super) fn add_alternatives(&self, settled: &mut Settled, wanted: Alternatives) {
        let Some(best) = settled.progress.incumbent.take() else {
            return;
        };
        let mut query = self.query.clone();
        let presence = query.presence_marks();
        let mut cores = self.cores(&query, &best, wanted);
        let schedule = self.budget.schedule();
        let mut products = vec![best];
        while let Some(last) = products.last().filter(|_| products.len() <= wanted.count) {
            schedule.allow_one_of(wanted.count + 1 - products.len());
            if self.budget.is_spent() {
                settled.is_proven = false;
                break;
            }
            query.floors.push(Floor {
                goal: query.distance(&presence, &last.marks),
                least: wanted.differ.into(),
            });
            let next = self.next_best(&query, &mut cores);
            settled.is_proven &= next.is_proven;
            settled.is_proven &= next.progress.feasibility() != Feasibility::Unknown;
            let Some(product) = next.progress.incumbent else {
                break;
            };
            products.push(product);
        }
        self.put_in_order(&mut products);
        settled.alternatives = products.split_off(1);
        settled.progress.incumbent = products.pop();
    }

    /// A core that has no more to give is dropped.
    fn next_best(&self, query: &Query<'a>, cores: &mut Vec<Floor<'a>>) -> Settled {
        while let Some(core) = cores.last() {
            let mut within = query.clone();
            within.floors.insert(0, core.clone());
            let next = self.rank(within, None);
            if next.progress.incumbent.is_some() {
                return next;
            }
            cores.pop();
        }
        self.rank(query.clone(), None)
    }

    /// Floors on the first criterion that leave few choices, the highest last. Limits play no part in them, so there are
    /// none where limits keep the best product below them.
    fn cores(&self, query: &Query<'a>, best: &Solution, wanted: Alternatives) -> Vec<Floor<'a>> {
        let goals = &self.criteria.goals[..1];
        let goal = &goals[0];
        let meter = self.budget.meter;
        let graph = &self.prepared.compiled().graph;
        let labelled = query.tallies.label(graph, query.slots, meter);
        let graph = labelled.as_ref().map_or(graph, |own| &own.graph);
        let Some(allowed) = query.allowed_in(graph) else {
            return Vec::new();
        };
        meter.spend(20 * graph.shape.size());
        let column = goal.column(query.model, query.slots, graph);
        let mut losing = graph.shape.best_scores_through(column, &allowed).raw;
        let top = losing.last().copied().unwrap_or_default();
        losing.retain(|&score| score.is_finite() && score < top);
        losing.sort_unstable_by(|a, b| b.total_cmp(a));
        losing.dedup();

        let reached = query.values(goals, &best.marks)[0];
        let first_size = CORE_CHOICES_A_DIFFERENCE * wanted.count * wanted.differ as usize;
        let sizes = std::iter::successors(Some(first_size), |size| Some(size * CORE_GROWTH));
        let floors = sizes.take(MOST_CORES).filter_map(|size| {
            let least = *losing.get(size)? as i128;
            let goal = goal.clone();
            (least <= reached).then_some(Floor { goal, least })
        });
        let mut floors: Vec<Floor> = floors.collect();
        floors.reverse();
        floors
    }

    /// A search that ends within its gap can miss what a later one finds. The first stays as near as it was, since the
    /// bound holds only for those.
    fn put_in_order(&self, products: &mut [Solution]) {
        let goals = &self.criteria.goals;
        let values = |product: &Solution| self.query.values(goals, &product.marks);
        products[1..].sort_by_cached_key(|product| Reverse(values(product)));
        let [first, second, ..] = products else {
            return;
        };
        let [first, second] = [values(first), values(second)];
        let nearness = ..self.criteria.of_nearness;
        if second > first && second[nearness] == first[nearness] {
            products.sort_by_cached_key(|product| Reverse(values(product)));
        }
    }
}
