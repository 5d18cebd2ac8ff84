//! The primal-dual hybrid gradient method (Chambolle and Pock, 2011), with the graph as the primal's domain.
//!
//! Each iteration moves every node's shares towards its better choices, in one pass up the graph. A pass down gives the
//! new flows, and each price then rises by how far those, carried on as far again, break its cut or limit. Every row has a
//! weight, which speeds its own price and slows the choices that it touches, so numbers of any size move alike.
//!
//! It only guides: any prices that are not negative give a true bound.

use super::shares::move_shares;
use super::weights::{absolute_dot, mean_stake, nominal_prices};
use super::{CutRelaxation, Point};
use crate::graph::{Allowed, ChoiceId, ClauseId, Clauses, Lit, Meter, NodeId, Shape, Var};
use crate::model::{IdVec, Lists, Packed, filled};
use crate::solve::search::algebra::{Matrix, add_scaled, dot};
use crate::solve::search::problem::{LIMITS, PathProblem};
use crate::solve::tuning::cuts as tuning;

/// Keeps every score and margin finite.
const LARGEST_PRICE: f64 = 1e60;

/// A price, or a multiplier, and how it moves.
#[derive(Clone, Copy)]
struct Dual {
    now: f64,
    first: f64,
    sum: f64,
    /// What it moves by for each unit by which its row is broken.
    rate: f64,
    /// By how much its row was broken at the last flows.
    excess: f64,
}

impl Dual {
    fn new(price: f64, rate: f64) -> Dual {
        Dual {
            now: price,
            first: price,
            sum: 0.0,
            rate,
            excess: 0.0,
        }
    }

    #[inline]
    fn follow(&mut self, excess: f64, pace: f64) {
        let ahead = 2.0 * excess - std::mem::replace(&mut self.excess, excess);
        let moved = self.now + pace * self.rate * ahead;
        // What is not a number fails this test too.
        self.now = if moved > 0.0 { moved } else { 0.0 };
    }
}

/// It works on a copy with only the allowed choices, the cuts that may bind, and their variables.
#[derive(Default)]
pub struct PrimalDual {
    shape: Shape,
    amounts: Matrix<ChoiceId>,
    maxima: Vec<f64>,
    variables: Lists<ChoiceId, Var>,
    cuts: Clauses,
    choice_origins: IdVec<ChoiceId, ChoiceId>,
    cut_origins: IdVec<ClauseId, ClauseId>,
    /// How far each choice's share moves for each unit by which it scores more than its node's level.
    mobilities: IdVec<ChoiceId, f64>,
    shares: IdVec<ChoiceId, f64>,
    flows: IdVec<ChoiceId, f64>,
    first_flows: IdVec<ChoiceId, f64>,
    flow_sums: IdVec<ChoiceId, f64>,
    /// How many iterations are in the sums.
    summed: f64,
    prices: IdVec<ClauseId, Dual>,
    multipliers: Vec<Dual>,
    /// What each literal earns from the cuts, and then its level.
    of_lit: IdVec<Lit, f64>,
    /// Each node's worth on the way up, and its inflow on the way down.
    of_node: IdVec<NodeId, f64>,
    scores: IdVec<ChoiceId, f64>,
    /// Without those of the choices below.
    own_weights: IdVec<ChoiceId, f64>,
}

impl PrimalDual {
    pub fn new(whole: &CutRelaxation, allowed: &Allowed) -> PrimalDual {
        let CutRelaxation { problem, point, .. } = whole;
        let mut method = PrimalDual {
            amounts: Matrix::zeros(0, problem.width()),
            maxima: problem.columns.maxima.clone(),
            ..PrimalDual::default()
        };
        let mut numbers: IdVec<Var, Packed<Var>> = filled(Packed::none(), whole.scales.len());
        let weights = method.copy_cuts(whole, &mut numbers);
        method.copy_graph(whole, allowed, &numbers);
        let limit_weights = method.weigh_limits(problem, point);
        method.weigh_choices(problem, &weights, &limit_weights);
        method.flow_down(0.0);
        method.first_flows = method.flows.clone();
        method
    }

    /// Numbers the variables of the cuts that may bind. Returns the summed weights of each one's cuts.
    fn copy_cuts(
        &mut self,
        whole: &CutRelaxation,
        numbers: &mut IdVec<Var, Packed<Var>>,
    ) -> IdVec<Var, f64> {
        let point = &whole.point;
        let mut weights: IdVec<Var, f64> = IdVec::new();
        for ((origin, cut), &price) in whole.cuts.iter_enumerated().zip(&point.prices) {
            if price == 0.0 && point.shortfall(cut) < -tuning::MOST_SLACK {
                continue;
            }
            let scales = cut.iter().map(|lit| whole.scales[lit.variable()]);
            let weight = point.balance * (scales.reduce(f64::min).unwrap_or(1.0) + price);
            self.cuts.push(cut.iter().map(|lit| {
                let number = numbers[lit.variable()]
                    .get()
                    .unwrap_or_else(|| weights.push_and_get_key(0.0));
                numbers[lit.variable()] = Packed::some(number);
                weights[number] += weight;
                Lit::new(number, lit.is_positive())
            }));
            self.cut_origins.push(origin);
            let rate = weight / (point.damping * cut.len().max(1) as f64);
            self.prices.push(Dual::new(price, rate));
        }
        self.of_lit = filled(0.0, 2 * weights.len());
        weights
    }

    fn copy_graph(
        &mut self,
        whole: &CutRelaxation,
        allowed: &Allowed,
        numbers: &IdVec<Var, Packed<Var>>,
    ) {
        let old = &whole.problem.shape;
        let mut new_nodes = old.for_each_node(NodeId::default());
        for node in old.nodes() {
            let first = self.shares.len();
            for choice in old.choices(node).filter(|&choice| allowed[choice]) {
                self.shape
                    .add_choice(old.children(choice).iter().map(|&child| new_nodes[child]));
                self.amounts.push(&whole.problem.amounts[choice]);
                let variables = whole.variables.get(choice).iter();
                self.variables
                    .push(variables.filter_map(|&own| numbers[own].get()));
                self.choice_origins.push(choice);
                self.shares.push(whole.point.shares[choice]);
            }
            let shares = &mut self.shares.raw[first..];
            if !shares.is_empty() {
                let missing = (1.0 - shares.iter().sum::<f64>()) / shares.len() as f64;
                shares.iter_mut().for_each(|share| *share += missing);
                new_nodes[node] = self.shape.close_node();
            }
        }
        self.of_node = self.shape.for_each_node(0.0);
        self.flows = self.shape.for_each_choice(0.0);
        self.flow_sums = self.flows.clone();
        self.scores = self.flows.clone();
    }

    /// Returns each limit's weight.
    fn weigh_limits(&mut self, problem: &PathProblem, point: &Point) -> Vec<f64> {
        let nominal = nominal_prices(problem);
        let mut weights = Vec::new();
        for (row, &multiplier) in point.multipliers.iter().enumerate() {
            let weight = point.balance * (nominal[LIMITS][row] + multiplier);
            let amounts = self.amounts.rows().map(|own| own[LIMITS][row].abs());
            let most = self
                .shape
                .maximise(&mut amounts.collect::<IdVec<ChoiceId, f64>>());
            self.multipliers.push(Dual::new(
                multiplier,
                weight / (point.damping * most[self.shape.root()].max(1.0)),
            ));
            weights.push(weight);
        }
        weights
    }

    /// A choice moves all that is below it, so it is slowed by those weights too.
    fn weigh_choices(
        &mut self,
        problem: &PathProblem,
        of_variables: &IdVec<Var, f64>,
        of_limits: &[f64],
    ) {
        let floor = tuning::LEAST_WEIGHT * mean_stake(problem);
        let weigh = |(amounts, variables): (&[f64], &[Var])| {
            let of_cuts: f64 = variables.iter().map(|&own| of_variables[own]).sum();
            floor + of_cuts + absolute_dot(&amounts[LIMITS], of_limits)
        };
        self.own_weights = self
            .amounts
            .rows()
            .zip(self.variables.iter())
            .map(weigh)
            .collect();
        let mut weights = self.own_weights.clone();
        self.shape.maximise(&mut weights);
        self.mobilities = weights.into_iter().map(f64::recip).collect();
    }

    pub fn run(&mut self, iterations: usize, meter: &Meter) {
        let lists = self.variables.items().len() + self.cuts.items().len() + self.cuts.len();
        let steps = 3 * self.shape.size() + (self.amounts.entries().len() / 2 + lists) as u64 + 50;
        for iteration in 0..iterations {
            self.move_up();
            self.flow_down(1.0);
            // The iterates circle the optimum, so the mean of the later ones is much nearer than the last.
            let is_last = meter.is_interrupted();
            if 2 * iteration + 1 >= iterations || is_last {
                add_scaled(&mut self.flow_sums.raw, 1.0, &self.flows.raw);
                for dual in self.prices.iter_mut().chain(&mut self.multipliers) {
                    dual.sum += dual.now;
                }
                self.summed += 1.0;
            }
            meter.spend(steps);
            if is_last {
                break;
            }
        }
    }

    /// The pass up.
    fn move_up(&mut self) {
        self.of_lit.raw.fill(0.0);
        for (cut, price) in self.cuts.iter().zip(&self.prices) {
            cut.iter().for_each(|&lit| self.of_lit[lit] += price.now);
        }
        let negated = self.multipliers.iter().map(|multiplier| -multiplier.now);
        let weights: Vec<f64> = std::iter::once(1.0).chain(negated).collect();
        for node in self.shape.nodes() {
            let choices = self.shape.choices(node);
            for choice in choices.clone() {
                let mut score = dot(&self.amounts[choice], &weights);
                for &variable in self.variables.get(choice) {
                    let lit = Lit::new(variable, true);
                    score += self.of_lit[lit] - self.of_lit[!lit];
                }
                for &child in self.shape.children(choice) {
                    score += self.of_node[child];
                }
                self.scores[choice] = score;
            }
            self.of_node[node] = move_shares(
                &mut self.shares.raw[choices.indices()],
                &self.scores.raw[choices.indices()],
                &self.mobilities.raw[choices.indices()],
            );
        }
    }

    /// The pass down. Each price then moves at this share of its rate.
    fn flow_down(&mut self, pace: f64) {
        self.of_node.raw.fill(0.0);
        self.of_node[self.shape.root()] = 1.0;
        self.of_lit.raw.fill(0.0);
        let mut totals = vec![0.0; self.amounts.width()];
        for node in self.shape.nodes().rev() {
            let inflow = self.of_node[node];
            for choice in self.shape.choices(node) {
                let flow = inflow * self.shares[choice];
                self.flows[choice] = flow;
                if flow == 0.0 {
                    continue;
                }
                add_scaled(&mut totals, flow, &self.amounts[choice]);
                for &variable in self.variables.get(choice) {
                    self.of_lit[Lit::new(variable, true)] += flow;
                }
                for &child in self.shape.children(choice) {
                    self.of_node[child] += flow;
                }
            }
        }
        for [positive, negative] in self.of_lit.raw.as_chunks_mut().0 {
            *negative = 1.0 - *positive;
        }
        for (cut, price) in self.cuts.iter().zip(&mut self.prices) {
            let level: f64 = cut.iter().map(|&lit| self.of_lit[lit]).sum();
            price.follow(1.0 - level, pace);
        }
        for ((multiplier, total), max) in self
            .multipliers
            .iter_mut()
            .zip(&totals[LIMITS])
            .zip(&self.maxima)
        {
            multiplier.follow(total - max, pace);
        }
    }

    /// Makes the point the mean of the later iterates.
    pub fn write_to(self, point: &mut Point, variables: &Lists<ChoiceId, Var>) {
        let mean = |dual: &Dual| (dual.sum / self.summed).min(LARGEST_PRICE);
        point.multipliers = self.multipliers.iter().map(mean).collect();
        for (&origin, price) in self.cut_origins.iter().zip(&self.prices) {
            point.prices[origin] = mean(price);
        }
        point.flows.raw.fill(0.0);
        point.levels.raw.fill(0.0);
        for node in self.shape.nodes() {
            let choices = self.shape.choices(node);
            let inflow: f64 = choices.clone().map(|choice| self.flow_sums[choice]).sum();
            for choice in choices {
                let origin = self.choice_origins[choice];
                let flow = self.flow_sums[choice] / self.summed;
                point.shares[origin] = match inflow > 0.0 {
                    true => self.flow_sums[choice] / inflow,
                    false => self.shares[choice],
                };
                point.flows[origin] = flow;
                for &variable in variables.get(origin) {
                    point.levels[variable] += flow;
                }
            }
        }
    }

    /// By what factor the balance should change, for the prices and the shares to move equally far.
    pub fn imbalance(&self) -> f64 {
        let flows = self
            .flow_sums
            .iter()
            .zip(&self.first_flows)
            .zip(&self.own_weights);
        let of_flows: f64 = flows
            .map(|((sum, first), weight)| squared(sum / self.summed - first) * weight)
            .sum();
        let duals = self.prices.iter().chain(&self.multipliers);
        let of_prices: f64 = duals
            .map(|dual| squared(dual.sum / self.summed - dual.first) / dual.rate)
            .sum();
        let ratio = of_prices / of_flows;
        match ratio.is_normal() {
            // Half of the way there, as a ratio of lengths.
            true => ratio.sqrt().sqrt().clamp(0.5, 2.0),
            false => 1.0,
        }
    }
}

fn squared(number: f64) -> f64 {
    number * number
}
