//! The Lagrangian relaxation of a problem whose paths must also meet many clauses, called cuts.
//!
//! Each cut gets a price, as each limit gets a multiplier. A path earns that price for each true literal of the cut beyond
//! the first, and pays it if there is none. A path that meets the cuts cannot lose by that, so the best score of any path
//! is a bound, whatever the prices. There are too many of them for column generation, so [`primal_dual`] finds them.

mod primal_dual;
mod shares;
#[cfg(test)]
mod tests;
mod weights;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::problem::PathProblem;
use crate::graph::{Allowed, ChoiceId, ClauseId, Clauses, Lit, Meter, Var};
use crate::model::{IdSlice, IdVec, Lists, filled};
use crate::solve::tuning::cuts as tuning;
use primal_dual::PrimalDual;

pub struct CutRelaxation {
    problem: Rc<PathProblem>,
    /// The variables that each choice makes true. No path has one twice.
    variables: Lists<ChoiceId, Var>,
    cuts: Clauses,
    known: FxHashSet<Vec<Lit>>,
    /// About how much the score changes with each variable.
    scales: IdVec<Var, f64>,
    pub point: Point,
}

/// A guess at the relaxed optimum, and at the prices with the lowest bound.
#[derive(Clone)]
pub struct Point {
    /// For each choice, its share of the paths that meet its node.
    shares: IdVec<ChoiceId, f64>,
    /// For each choice, its share of all paths.
    pub flows: IdVec<ChoiceId, f64>,
    /// For each variable, the share of the paths on which it is true.
    levels: IdVec<Var, f64>,
    pub multipliers: Vec<f64>,
    /// None is negative. Cuts that were added since have none.
    prices: IdVec<ClauseId, f64>,
    /// How fast the prices move, against the shares.
    balance: f64,
    /// Slows both. It grows when a move overshoots, as moves can in a deep graph.
    damping: f64,
    /// The lowest bound on the way here, and the first.
    bounds: Option<(f64, f64)>,
}

pub struct Priced {
    /// No allowed path that meets the limits and the cuts is worth more.
    pub bound: f64,
    /// The same for the paths through each choice.
    pub through: IdVec<ChoiceId, f64>,
}

impl Point {
    /// The share of the paths on which the literal holds.
    pub fn level(&self, lit: Lit) -> f64 {
        let level = self.levels[lit.variable()];
        if lit.is_positive() {
            level
        } else {
            1.0 - level
        }
    }

    /// How far the point falls short of the clause.
    fn shortfall(&self, clause: &[Lit]) -> f64 {
        1.0 - clause.iter().map(|&lit| self.level(lit)).sum::<f64>()
    }

    /// Sets the pace of the next move, given the bound after the last and the balance that its lengths suggest.
    fn adapt(&mut self, bound: f64, balance: f64) {
        let (lowest, first) = self.bounds.get_or_insert((bound, bound));
        let tolerance =
            tuning::OVERSHOOT_SHARE * (*first - *lowest) + tuning::LEAST_OVERSHOOT * lowest.abs();
        if bound > *lowest + tolerance {
            self.damping = (self.damping * tuning::DAMPING_GROWTH).min(tuning::MOST_DAMPING);
        } else {
            self.damping = (self.damping * tuning::DAMPING_DECAY).max(1.0);
            self.balance = balance.clamp(tuning::BALANCES.0, tuning::BALANCES.1);
        }
        *lowest = lowest.min(bound);
    }
}

impl CutRelaxation {
    /// It has no cuts yet, and starts from the best allowed path at these multipliers.
    pub fn new(
        problem: Rc<PathProblem>,
        variables: Lists<ChoiceId, Var>,
        variable_count: usize,
        multipliers: Vec<f64>,
        allowed: &Allowed,
    ) -> CutRelaxation {
        let shape = &problem.shape;
        let mut scores = problem.scores(1.0, &multipliers);
        let best = shape.maximise_allowed(&mut scores, allowed);
        let mut point = Point {
            shares: shape.for_each_choice(0.0),
            flows: shape.for_each_choice(0.0),
            levels: filled(0.0, variable_count),
            multipliers,
            prices: IdVec::new(),
            damping: 1.0,
            bounds: None,
            balance: 1.0,
        };
        for choice in shape.path(|node| shape.best_choice(node, &scores, &best)) {
            point.shares[choice] = 1.0;
            point.flows[choice] = 1.0;
            for &variable in variables.get(choice) {
                point.levels[variable] = 1.0;
            }
        }
        CutRelaxation {
            scales: weights::scales(&problem, &variables, variable_count),
            problem,
            variables,
            cuts: Clauses::default(),
            known: FxHashSet::default(),
            point,
        }
    }

    pub fn scale(&self, variable: Var) -> f64 {
        self.scales[variable]
    }

    /// Adds a clause that every solution meets, if it is new and the point breaks it. Returns whether it was added.
    pub fn cut(&mut self, clause: &[Lit]) -> bool {
        let is_broken = self.point.shortfall(clause) > tuning::LEAST_SHORTFALL;
        let is_added = is_broken && self.known.insert(clause.to_vec());
        if is_added {
            self.cuts.push(clause.iter().copied());
        }
        is_added
    }

    /// Moves the point towards the optimum over the allowed choices, each of which must lie on a path, and gives the
    /// bounds there. With no iterations, it stays where it is.
    pub fn improve(&mut self, allowed: &Allowed, iterations: usize, meter: &Meter) -> Priced {
        self.point.prices.resize(self.cuts.len(), 0.0);
        let mut balance = self.point.balance;
        if iterations > 0 {
            let mut method = PrimalDual::new(self, allowed);
            meter.spend(8 * self.pass_steps());
            method.run(iterations, meter);
            balance *= method.imbalance();
            method.write_to(&mut self.point, &self.variables);
        }
        let priced = self.priced(1.0, allowed, meter);
        self.point.adapt(priced.bound, balance);
        priced
    }

    fn pass_steps(&self) -> u64 {
        self.problem.pass_steps() + (self.variables.items().len() + self.cuts.items().len()) as u64
    }

    /// Whether the point's prices prove that no allowed path meets the limits and the cuts.
    pub fn is_infeasible(&self, allowed: &Allowed, meter: &Meter) -> bool {
        self.priced(0.0, allowed, meter).bound < 0.0
    }

    /// `value_weight` is 1, or 0 to ask only whether anything fits.
    fn priced(&self, value_weight: f64, allowed: &Allowed, meter: &Meter) -> Priced {
        meter.spend(3 * self.pass_steps());
        let Point {
            multipliers,
            prices,
            ..
        } = &self.point;
        let columns = &self.problem.columns;
        let mut earnings: IdVec<Var, f64> = filled(0.0, self.scales.len());
        let mut constant = columns.priced_maxima(multipliers);
        let mut size = 0.0;
        for (cut, &price) in self.cuts.iter().zip(prices).filter(|own| *own.1 > 0.0) {
            let negatives = add_earnings(&mut earnings, cut, price);
            constant += price * (negatives - 1.0);
            size += price * (2 * cut.len() + 1) as f64;
        }
        let sums = self.cuts.len() + self.cuts.items().len() + self.variables.items().len();
        constant += columns.wider_margin(value_weight, multipliers, size, sums);

        let mut scores = self.problem.scores(value_weight, multipliers);
        for (score, variables) in scores.iter_mut().zip(self.variables.iter()) {
            *score += variables.iter().map(|&own| earnings[own]).sum::<f64>();
        }
        let mut through = self.problem.shape.best_scores_through(scores, allowed);
        through.iter_mut().for_each(|score| *score += constant);
        let of_root = self.problem.shape.choices(self.problem.shape.root());
        Priced {
            bound: of_root
                .map(|choice| through[choice])
                .fold(f64::NEG_INFINITY, f64::max),
            through,
        }
    }

    /// For each variable, the prices of the cuts that it is in.
    pub fn stakes(&self) -> IdVec<Var, f64> {
        let mut stakes: IdVec<Var, f64> = filled(0.0, self.scales.len());
        for (cut, &price) in self.cuts.iter().zip(&self.point.prices) {
            cut.iter().for_each(|lit| stakes[lit.variable()] += price);
        }
        stakes
    }
}

/// Adds what each variable earns from the cut by being true. Returns how many literals hold when all are false.
#[inline]
fn add_earnings(earnings: &mut IdSlice<Var, f64>, cut: &[Lit], price: f64) -> f64 {
    let mut negatives = 0.0;
    for lit in cut {
        earnings[lit.variable()] += if lit.is_positive() { price } else { -price };
        negatives += f64::from(!lit.is_positive());
    }
    negatives
}
