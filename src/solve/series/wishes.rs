//! Keeps each wish that can hold beside those kept before it.
//!
//! One pass over the graph finds the path that meets the most pins, with each wish outweighing all the later ones. That
//! drops the wishes that clash by pins alone, and proposes the others. If the path or an earlier solution bears the
//! proposal out, no search is needed. A proposal that fails is tried again in halves.

use super::{Series, Settled};
use crate::graph::Mark;
use crate::solve::lower::{Goal, Measure, Query, lower};
use crate::solve::optimise::{Feasibility, WarmStart, is_solution, optimise};
use crate::solve::request::Objective;
use crate::solve::search::{Aim, Effort};
use crate::solve::tuning::series::WISH_STEPS;

/// The weights of one pass add up to less than this.
const LARGEST_WEIGHT: i64 = 1 << 60;

static NO_OBJECTIVE: Objective = Objective::NONE;

struct Wish<'a> {
    place: usize,
    query: Query<'a>,
}

/// What the pins say of some consecutive wishes.
struct Proposal {
    /// For each of them. A wish that is not kept is proven impossible, provided that those kept before it hold.
    is_kept: Vec<bool>,
    /// The marks of a path with the pins of all that are kept, in order.
    selection: Vec<Mark>,
}

impl<'a> Series<'a> {
    /// Joins the kept wishes to the query, and notes the others. `None` if the query itself is proven infeasible.
    pub(super) fn settle_wishes(&mut self) -> Option<()> {
        let wishes = self.lowered_wishes();
        let schedule = self.budget.schedule();
        let mut open = &wishes[..];
        let mut run_length = open.len();
        if let Some(witness) = &mut self.witness {
            witness.sort_unstable();
        }
        while !open.is_empty() {
            schedule.allow_one_of(1);
            if self.budget.is_spent() {
                self.keep_what_the_witness_meets(open);
                break;
            }
            schedule.allow_one_of(2);
            let proposal = self.propose(&open[..run_length.min(open.len())])?;
            let (run, rest) = open.split_at(proposal.is_kept.len());
            let kept = run.iter().zip(&proposal.is_kept).filter(|(_, kept)| **kept);
            let mut joined = self.query.clone();
            kept.for_each(|(wish, _)| joined.join(&wish.query));
            let verdict = self.find_witness(&joined, Some(proposal.selection));
            if verdict == Feasibility::Feasible {
                let dropped = run.iter().zip(proposal.is_kept).filter(|(_, kept)| !kept);
                self.dropped.extend(dropped.map(|(wish, _)| wish.place));
                self.query = joined;
                open = rest;
                run_length = 2 * run_length.min(wishes.len());
                continue;
            }
            if self.witness.is_none() {
                match self.find_witness(&self.query.clone(), None) {
                    Feasibility::Feasible => {}
                    Feasibility::Infeasible => return None,
                    Feasibility::Unknown => {
                        self.keep_what_the_witness_meets(open);
                        break;
                    }
                }
            }
            if let [only] = run {
                self.dropped.push(only.place);
                self.are_drops_proven &= verdict == Feasibility::Infeasible;
                open = rest;
            }
            run_length = run.len().div_ceil(2);
        }
        self.dropped.sort_unstable();
        Some(())
    }

    /// The dropped wishes, less those that were dropped for want of work and that all the products meet anyway.
    pub(super) fn not_kept_by(&self, settled: &Settled) -> Vec<usize> {
        let mut dropped = self.dropped.clone();
        if self.are_drops_proven {
            return dropped;
        }
        let products = settled.progress.incumbent.iter();
        let products = products.chain(&settled.alternatives);
        let mut selections: Vec<Vec<Mark>> = products.map(|own| own.marks.clone()).collect();
        selections.iter_mut().for_each(|own| own.sort_unstable());
        dropped.retain(|&place| {
            let is_met = |wish: Query| selections.iter().all(|own| wish.is_met_by(own));
            !self.lowered_wish(place).is_some_and(is_met)
        });
        dropped
    }

    /// `None` if nothing can meet it.
    fn lowered_wish(&self, place: usize) -> Option<Query<'a>> {
        let Query { model, slots, .. } = self.query;
        let demands = &self.request.preferences.wishes[place];
        lower(model, slots, &[], &NO_OBJECTIVE, demands)
    }

    /// A wish that nothing can meet is dropped at once.
    fn lowered_wishes(&mut self) -> Vec<Wish<'a>> {
        let mut wishes = Vec::new();
        for place in 0..self.request.preferences.wishes.len() {
            match self.lowered_wish(place) {
                Some(query) => wishes.push(Wish { place, query }),
                None => self.dropped.push(place),
            }
        }
        wishes
    }

    /// It covers at least the first wish. `None` if no path meets the query's pins.
    fn propose(&self, wishes: &[Wish]) -> Option<Proposal> {
        let graph = &self.prepared.compiled().graph;
        self.budget.meter.spend(8 * graph.shape.size());
        let (wishes, weights) = weigh(wishes);
        let allowed = self.query.allowed_in(graph)?;
        let scores = graph.column(|mark| weights.weight(mark));
        let mut selection = graph.marks_on(&graph.shape.best_path(scores, &allowed));
        selection.sort_unstable();
        let mut is_kept = Vec::new();
        for wish in wishes {
            let met = wish.query.pins_met_by(&selection);
            is_kept.push(met == wish.query.pin_count());
            // The pins of a wish that is met in part may have stood in the way of later ones.
            if 0 < met && met < wish.query.pin_count() {
                break;
            }
        }
        Some(Proposal { is_kept, selection })
    }

    /// Whether the query has a solution, which then becomes the witness. `candidate` is a path's marks, in order.
    fn find_witness(&mut self, query: &Query, candidate: Option<Vec<Mark>>) -> Feasibility {
        let compiled = self.prepared.compiled();
        if (self.witness.as_ref()).is_some_and(|witness| query.is_met_by(witness)) {
            return Feasibility::Feasible;
        }
        if let Some(candidate) = candidate.filter(|marks| is_solution(compiled, query, marks)) {
            self.witness = Some(candidate);
            return Feasibility::Feasible;
        }
        let query = Query {
            goal: Goal::Totals(&NO_OBJECTIVE),
            ..query.clone()
        };
        let effort = match self.request.time_limit {
            Some(_) => Effort::Unlimited,
            None => Effort::Steps(WISH_STEPS),
        };
        let aim = Aim { gap: 0.0, effort };
        let progress = optimise(
            compiled,
            &query,
            aim,
            WarmStart::default(),
            self.budget.meter,
        );
        let feasibility = progress.feasibility();
        if let Some(mut found) = progress.incumbent {
            found.marks.sort_unstable();
            self.witness = Some(found.marks);
        }
        feasibility
    }

    /// For when no more can be searched.
    fn keep_what_the_witness_meets(&mut self, wishes: &[Wish<'a>]) {
        for wish in wishes {
            if (self.witness.as_ref()).is_some_and(|witness| wish.query.is_met_by(witness)) {
                self.query.join(&wish.query);
            } else {
                self.dropped.push(wish.place);
                self.are_drops_proven = false;
            }
        }
    }
}

/// As many of the wishes as one pass can rank, and weights under which each pin outweighs all those of later wishes.
fn weigh<'w, 'a>(wishes: &'w [Wish<'a>]) -> (&'w [Wish<'a>], Measure) {
    let outcomes = |wish: &Wish| wish.query.pin_count() as i64 + 1;
    let mut product = 1i64;
    let fitting = wishes.iter().take_while(|wish| {
        product = product.saturating_mul(outcomes(wish));
        product <= LARGEST_WEIGHT
    });
    let wishes = &wishes[..fitting.count()];
    let mut weights = Measure::default();
    let mut weight = 1;
    for wish in wishes.iter().rev() {
        for &mark in &wish.query.included {
            weights.add(mark, weight);
        }
        for &mark in &wish.query.excluded {
            weights.add(mark, -weight);
        }
        weight *= outcomes(wish);
    }
    (wishes, weights)
}
