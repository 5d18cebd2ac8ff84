//! The relaxation of a partly compiled model for one query: its graph, and cuts in the place of the uncompiled clauses.
//!
//! Only the *relevant* variables take part, which are those that can change a total. The relaxed optimum is rounded to
//! wishes about them, and each wish that the clauses deny gives a cut over relevant variables alone. So a chain of
//! definitions between two options becomes one implication, which bounds far better than its links do.

use std::borrow::Cow;

use fastrand::Rng;

use crate::graph::{
    Allowed, Assignment, ClauseId, Graph, Greedy, Lit, Mark, Meter, Uncompiled, Var,
};
use crate::model::{IdVec, Lists, filled};
use crate::solve::lower::Query;
use crate::solve::search::{CutRelaxation, Priced};
use crate::solve::tuning::partial as tuning;

pub struct Relaxed<'a> {
    uncompiled: &'a Uncompiled,
    meter: &'a Meter,
    graph: Cow<'a, Graph>,
    /// The choices that the query's pins and floors leave.
    allowed: Allowed,
    pub is_relevant: IdVec<Var, bool>,
    pub relevant: Vec<Var>,
    /// The constraints over relevant variables alone, which can be cuts as they are.
    plain_clauses: Vec<ClauseId>,
    pub cuts: CutRelaxation,
    pins: Vec<Lit>,
    greedy: Greedy,
}

pub enum Rounding {
    /// A solution of the clauses that is near the relaxed optimum.
    Solution(Assignment),
    Refuted,
    Unknown,
}

impl<'a> Relaxed<'a> {
    /// `None` if no path of the model's graph meets the query's pins and floors.
    pub fn new(
        whole: &'a Graph,
        uncompiled: &'a Uncompiled,
        query: &Query,
        multipliers: Option<Vec<f64>>,
        meter: &'a Meter,
    ) -> Option<Relaxed<'a>> {
        let matters = query.matters();
        let is_relevant = uncompiled.relevance(&matters);
        let relevant: Vec<Var> = uncompiled
            .marked()
            .filter(|&own| is_relevant[own])
            .collect();
        let relevant_variable = |mark| uncompiled.variable_of(mark).filter(|&own| is_relevant[own]);
        let mut graph = Cow::Borrowed(whole);
        if tuning::PROJECTING_FACTOR * relevant.len() < uncompiled.marked().count() {
            meter.spend(20 * whole.shape.size());
            graph = Cow::Owned(
                whole.projected(|mark| relevant_variable(mark).is_some() || matters(mark)),
            );
        }
        let labelled = query.tallies.label(&graph, query.slots, meter);
        let mut links = &[][..];
        if let Some(labelled) = &labelled {
            graph = Cow::Owned(labelled.graph.clone());
            links = &labelled.links;
        }
        let (problem, allowed) = query.unpinned_problem(&graph, links, meter)?;
        let mut variables = Lists::default();
        for marks in graph.marks.iter() {
            variables.push(marks.iter().filter_map(|&mark| relevant_variable(mark)));
        }
        let multipliers = multipliers.filter(|own| own.len() == problem.rows());
        let multipliers = multipliers.unwrap_or_else(|| vec![0.0; problem.rows()]);
        let count = uncompiled.variable_count();
        let is_plain = |&clause: &ClauseId| {
            uncompiled.is_constraint(clause)
                && uncompiled
                    .clauses
                    .get(clause)
                    .iter()
                    .all(|lit| is_relevant[lit.variable()])
        };
        let pins = uncompiled.pins(whole, &query.included, &query.excluded);
        meter.spend(20 * graph.shape.size() + uncompiled.clauses.items().len() as u64);
        Some(Relaxed {
            cuts: CutRelaxation::new(problem, variables, count, multipliers, &allowed),
            plain_clauses: uncompiled.clauses.keys().filter(is_plain).collect(),
            greedy: greedy(uncompiled, &pins),
            uncompiled,
            meter,
            graph,
            allowed,
            is_relevant,
            relevant,
            pins,
        })
    }

    /// What is known to follow from the pins and these literals, with them. `None` if they are refuted.
    pub fn implied(&mut self, fixed: &[Lit]) -> Option<Vec<Lit>> {
        self.greedy.implied(fixed, self.meter).map(<[Lit]>::to_vec)
    }

    /// The choices of the paths that agree with the literals. `None` if there is no such path.
    pub fn allowed_under(&self, lits: &[Lit]) -> Option<Allowed> {
        let marks = |value: bool| -> Vec<Mark> {
            let own = lits
                .iter()
                .filter(|lit| lit.is_positive() == value && self.is_relevant[lit.variable()]);
            own.map(|lit| self.uncompiled.mark(lit.variable()))
                .collect()
        };
        self.meter
            .spend(8 * self.graph.shape.size() + lits.len() as u64);
        let mut allowed = self.graph.pinned(&marks(true), &marks(false))?;
        allowed
            .iter_mut()
            .zip(&self.allowed)
            .for_each(|(own, other)| *own &= other);
        self.on_paths(allowed)
    }

    /// The choices of the paths that use only these. `None` if there is no such path.
    pub fn on_paths(&self, mut allowed: Allowed) -> Option<Allowed> {
        let shape = &self.graph.shape;
        shape
            .demand(&mut allowed, shape.for_each_choice(0), 0)
            .then_some(allowed)
    }

    /// The relevant literals that hold on all paths of allowed choices, each of which must be on one.
    pub fn settled(&self, allowed: &Allowed) -> Vec<Lit> {
        self.meter.spend(8 * self.graph.shape.size());
        self.uncompiled
            .settled(&self.graph, allowed, self.relevant.iter().copied())
    }

    /// The choices through which a path can still score `least`, and those that the relaxed optimum uses.
    pub fn promising(&self, priced: &Priced, least: f64) -> Option<Allowed> {
        let choices = priced.through.iter().zip(&self.cuts.point.flows);
        let is_promising =
            |(&through, &flow): (&f64, &f64)| through >= least || flow > tuning::LEAST_FLOW;
        self.on_paths(choices.map(is_promising).collect())
    }

    /// Rounds the relaxed optimum to a solution with the `fixed` literals. Also adds the cuts that this shows, and counts them.
    pub fn round(&mut self, fixed: &[Lit], random: Option<&mut Rng>) -> (Rounding, usize) {
        let uncompiled = self.uncompiled;
        let plain = self
            .plain_clauses
            .iter()
            .map(|&clause| uncompiled.clauses.get(clause));
        let mut added = plain.filter(|clause| self.cuts.cut(clause)).count();
        self.meter
            .spend(6 * self.plain_clauses.len() as u64 + 40 * self.relevant.len() as u64);

        // It keeps all that it learns, so a long search must start it anew now and then.
        if self.greedy.size() > 2 * uncompiled.clauses.items().len() + tuning::MOST_LEARNT_LITERALS
        {
            self.greedy = greedy(uncompiled, &self.pins);
        }
        let wishes = [fixed, &self.wishes(random)].concat();
        let last_step = self.meter.steps()
            + tuning::ROUNDING_STEPS
            + tuning::ROUNDING_STEPS_A_LITERAL * self.greedy.size() as u64;
        match self.greedy.grant(&wishes, last_step, self.meter) {
            Some(true) => {}
            Some(false) => return (Rounding::Refuted, added),
            None => return (self.round_by_solver(fixed, &wishes), added),
        }
        let values = self.greedy.values.clone();
        if !fixed.iter().all(|lit| lit.holds_in(&values)) {
            return (Rounding::Refuted, added);
        }
        for &wish in wishes.iter().filter(|wish| !wish.holds_in(&values)) {
            let point = &self.cuts.point;
            let is_end = |lit: Lit| {
                self.is_relevant[lit.variable()] && point.level(lit) > tuning::SURE_LEVEL
            };
            let core = self.greedy.core(wish, is_end);
            self.meter.spend(100 + 10 * core.len() as u64);
            added += usize::from(self.cuts.cut(&core));
        }
        (Rounding::Solution(values), added)
    }

    /// A literal for each relevant variable, the surest first. With `random`, levels are split elsewhere than at a half.
    fn wishes(&self, mut random: Option<&mut Rng>) -> Vec<Lit> {
        let threshold = random
            .as_mut()
            .map_or(0.5, |random| 0.1 + 0.8 * random.f64());
        let wish = |&variable: &Var| {
            let level = self.cuts.point.level(Lit::new(variable, true));
            let sureness = match level > threshold {
                true => (level - threshold) / (1.0 - threshold),
                false => (threshold - level) / threshold,
            };
            // Among those that are about as sure, the one with more at stake goes first.
            let grade = (sureness * tuning::SURENESS_GRADES).round();
            (
                grade,
                self.cuts.scale(variable),
                Lit::new(variable, level > threshold),
            )
        };
        let mut wishes: Vec<(f64, f64, Lit)> = self.relevant.iter().map(wish).collect();
        wishes.sort_by(|a, b| b.0.total_cmp(&a.0).then(b.1.total_cmp(&a.1)));
        wishes.into_iter().map(|(.., wish)| wish).collect()
    }

    /// Clauses that are hard to solve in the order of the wishes may be easy in the solver's own.
    fn round_by_solver(&self, fixed: &[Lit], wishes: &[Lit]) -> Rounding {
        let mut preferences = self.greedy.values.clone();
        wishes
            .iter()
            .for_each(|wish| preferences[wish.variable()] = wish.is_positive());
        let mut sat = self.uncompiled.solver(Some(&preferences), self.meter);
        match sat.solve(
            &[&self.pins, fixed].concat(),
            tuning::SAT_DECISIONS,
            self.meter,
        ) {
            Some(true) => Rounding::Solution(sat.assignment()),
            Some(false) => Rounding::Refuted,
            None => Rounding::Unknown,
        }
    }

    /// The literal to branch on: of the relevant variables that `implied` leaves open, the one whose fraction costs most.
    pub fn most_doubtful(&self, implied: &[Lit]) -> Option<Lit> {
        let mut is_open = self.is_relevant.clone();
        implied
            .iter()
            .for_each(|lit| is_open[lit.variable()] = false);
        let stakes = self.cuts.stakes();
        let level = |variable| self.cuts.point.level(Lit::new(variable, true));
        let doubt = |own: Var| {
            let fraction = level(own).min(1.0 - level(own)) + tuning::LEAST_FLOW;
            fraction * (stakes[own] + self.cuts.scale(own))
        };
        let open = self.relevant.iter().copied().filter(|&own| is_open[own]);
        let variable = open.max_by(|&a, &b| doubt(a).total_cmp(&doubt(b)))?;
        Some(Lit::new(variable, level(variable) > 0.5))
    }
}

fn greedy(uncompiled: &Uncompiled, pins: &[Lit]) -> Greedy {
    let none = || filled(false, uncompiled.variable_count());
    Greedy::new(
        &uncompiled.clauses,
        pins,
        uncompiled.witness.clone().unwrap_or_else(none),
    )
}
