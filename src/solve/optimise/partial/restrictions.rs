//! Compiles graphs whose paths are all valid: of a whole branch if it can, and else of a neighbourhood of a solution.
//!
//! A neighbourhood leaves open the variables that the prices leave in doubt, and what must change with them.

use fastrand::Rng;

use super::relaxed::Relaxed;
use crate::graph::{Assignment, Built, Graph, Lit, Meter, Repairer, Uncompiled, Var};
use crate::model::{Id, IdVec};
use crate::solve::search::Priced;
use crate::solve::tuning::partial as tuning;

pub struct Restrictions<'a> {
    uncompiled: &'a Uncompiled,
    meter: &'a Meter,
    first_step: u64,
    /// Made when it is first needed.
    repairer: Option<Repairer>,
    random: Rng,
    /// How many choices that score less than the best a neighbourhood lets in.
    size: usize,
    /// A whole branch is tried only if its clauses have fewer literals than this.
    most_literals: usize,
}

/// What a neighbourhood is made around.
pub struct Centre<'a> {
    pub solution: &'a Assignment,
    /// A second solution that it should hold too.
    pub other: Option<&'a Assignment>,
    /// What holds in the branch.
    pub implied: &'a [Lit],
}

impl<'a> Restrictions<'a> {
    pub fn new(uncompiled: &'a Uncompiled, meter: &'a Meter) -> Restrictions<'a> {
        Restrictions {
            uncompiled,
            meter,
            first_step: meter.steps(),
            repairer: None,
            random: Rng::with_seed(0),
            size: tuning::FIRST_NEIGHBOURHOOD,
            most_literals: usize::MAX,
        }
    }

    /// The least that a choice must score to be let into the next neighbourhood.
    pub fn least_score(&self, priced: &Priced) -> f64 {
        let tie = priced.bound - tuning::TIE * priced.bound.abs();
        let is_worse = |&score: &f64| score < tie && score.is_finite();
        let mut worse: Vec<f64> = priced.through.iter().copied().filter(is_worse).collect();
        match self.size < worse.len() {
            true => {
                *worse
                    .select_nth_unstable_by(self.size, |a, b| b.total_cmp(a))
                    .1
            }
            false => f64::MIN,
        }
    }

    fn compile_steps(&self) -> u64 {
        let spent = self.meter.steps() - self.first_step;
        (tuning::LEAST_COMPILE_STEPS + spent / tuning::COMPILING_DIVISOR).min(self.uncompiled.steps)
    }

    /// Every configuration with these literals.
    pub fn whole(&mut self, implied: &[Lit]) -> Built {
        let clauses = self.uncompiled.under(implied, self.meter);
        let literals = clauses.items().len() - implied.len();
        if literals >= self.most_literals {
            return Built::TooHard;
        }
        let built = self
            .uncompiled
            .graph(&clauses, self.compile_steps(), self.meter);
        built.or_else(|| {
            self.most_literals = literals / 2;
            Built::TooHard
        })
    }

    /// The configurations in which every variable is as in the solution.
    pub fn at(&self, solution: &Assignment) -> Built {
        let lits = solution
            .iter_enumerated()
            .map(|(own, &value)| Lit::new(own, value));
        let clauses = self.uncompiled.under(&Vec::from_iter(lits), self.meter);
        self.uncompiled.graph(&clauses, u64::MAX, self.meter)
    }

    /// A neighbourhood. If it compiles and `may_grow`, the next is larger. `None` only if the work is stopped.
    pub fn around(
        &mut self,
        centre: Centre,
        priced: &Priced,
        relaxed: &Relaxed,
        may_grow: bool,
    ) -> Option<Graph> {
        let uncompiled = self.uncompiled;
        let promising = relaxed.promising(priced, self.least_score(priced));
        let likely = promising.map_or_else(Vec::new, |allowed| relaxed.settled(&allowed));
        let fixed = self.fixed_around(&centre, &likely, relaxed);
        let clauses = uncompiled.under(&fixed, self.meter);
        if let Built::Graph(graph) = uncompiled.graph(&clauses, self.compile_steps(), self.meter) {
            self.size = self.size.saturating_mul(1 + usize::from(may_grow));
            return Some(graph);
        }
        self.size = (self.size / 2).max(tuning::LEAST_NEIGHBOURHOOD);
        let narrow =
            uncompiled.narrowed(&clauses, centre.solution, &mut self.random, self.meter)?;
        match uncompiled.graph(&narrow, u64::MAX, self.meter) {
            Built::Graph(graph) => Some(graph),
            _ => None,
        }
    }

    /// The literals of the centre to fix. Of the relevant ones, those are the `likely`.
    fn fixed_around(&mut self, centre: &Centre, likely: &[Lit], relaxed: &Relaxed) -> Vec<Lit> {
        let uncompiled = self.uncompiled;
        let solution = centre.solution;
        let variables = Var::first(solution.len());
        let is_gate = |own: Var| !uncompiled.is_marked(own);
        let is_open = variables
            .clone()
            .map(|own| relaxed.is_relevant[own] || is_gate(own));
        let mut is_open: IdVec<Var, bool> = is_open.collect();
        let close = |lits: &[Lit], is_open: &mut IdVec<Var, bool>| {
            for lit in lits.iter().filter(|lit| lit.holds_in(solution)) {
                is_open[lit.variable()] = false;
            }
        };
        close(likely, &mut is_open);
        if relaxed.relevant.len() < uncompiled.marked().count() {
            let doubtful: Vec<Var> = relaxed
                .relevant
                .iter()
                .copied()
                .filter(|&own| is_open[own])
                .collect();
            self.open_companions(centre, &doubtful, &mut is_open);
        }
        if let Some(other) = centre.other {
            variables
                .clone()
                .for_each(|own| is_open[own] |= solution[own] != other[own]);
        }
        close(centre.implied, &mut is_open);
        self.meter.spend(10 * solution.len() as u64);
        let fixed = variables.filter(|&own| !is_open[own]);
        fixed.map(|own| Lit::new(own, solution[own])).collect()
    }

    /// Opens what changes when each doubtful variable does, and the solution is mended.
    fn open_companions(
        &mut self,
        centre: &Centre,
        doubtful: &[Var],
        is_open: &mut IdVec<Var, bool>,
    ) {
        let clauses = &self.uncompiled.clauses;
        let repairer = self
            .repairer
            .get_or_insert_with(|| Repairer::new(clauses, centre.solution.clone()));
        repairer.restart(centre.solution);
        centre
            .implied
            .iter()
            .for_each(|lit| repairer.lock(lit.variable()));
        for &variable in doubtful.iter().take_while(|_| !self.meter.is_interrupted()) {
            let changed = Lit::new(variable, !centre.solution[variable]);
            if repairer.reach(&[changed], tuning::COMPANION_STEPS) == Some(true) {
                repairer.flipped.iter().for_each(|&own| is_open[own] = true);
                repairer.undo();
            }
            self.meter.spend(std::mem::take(&mut repairer.steps));
        }
    }
}
