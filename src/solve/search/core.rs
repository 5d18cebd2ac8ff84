//! Looks for answers in the core: the few choices that lose least at the best prices.

use std::rc::Rc;

use super::Search;
use super::losses::Losses;
use super::pricing::Priced;
use super::problem::Problem;

const NARROW: usize = 16;
const WIDE: std::ops::RangeInclusive<usize> = 128..=1 << 16;
/// Wide beams get this share of all the work.
const WIDE_SHARE: f64 = 0.4;

pub struct Core<'a> {
    problem: &'a Rc<Problem>,
    priced: &'a Priced,
    losses: &'a Losses,
    /// The limits that have a price.
    rows: usize,
    /// A loss this small is rounding.
    tie: f64,
    /// The losses of the choices that are not their node's best. Ties are always in the core, and are left out here.
    deviations: Vec<f64>,
    /// Doubles after a beam that ended outside the limits.
    caution: f64,
}

impl<'a> Core<'a> {
    pub fn new(problem: &'a Rc<Problem>, priced: &'a Priced, losses: &'a Losses) -> Core<'a> {
        let (tie, mut deviations) = (
            problem.frame.margin(1.0, &priced.prices),
            losses.of_choice.clone(),
        );
        losses
            .picks
            .iter()
            .for_each(|&pick| deviations[pick as usize] = 0.0);
        deviations.retain(|&loss| loss > tie && loss < f64::INFINITY);
        let rows = priced.prices.iter().filter(|&&price| price > 0.0).count();
        Core {
            problem,
            priced,
            losses,
            rows,
            tie,
            deviations,
            caution: 1.0,
        }
    }

    /// The loss below which there are `count` deviations, or the highest.
    fn least(&mut self, count: f64) -> f64 {
        let Some(last) = self.deviations.len().checked_sub(1) else {
            return 0.0;
        };
        *self
            .deviations
            .select_nth_unstable_by(last.min(count as usize), f64::total_cmp)
            .1
    }

    /// How much priced use a typical decision of `cut` moves, for each limit.
    fn grain(&self, cut: &Problem) -> f64 {
        let shape = &cut.shape;
        let is_plain = |node: &usize| {
            shape.choices(*node).len() > 1
                && shape
                    .choices(*node)
                    .all(|choice| shape.children(choice).is_empty())
        };
        let distance = |node: usize| {
            let [first, second] =
                [0, 1].map(|at| &cut.amounts(shape.choices(node).start + at)[1..]);
            first
                .iter()
                .zip(second)
                .zip(&self.priced.prices)
                .map(|((a, b), price)| (a - b).abs() * price)
                .sum::<f64>()
        };
        let mut distances: Vec<f64> = (0..shape.node_count())
            .filter(is_plain)
            .map(distance)
            .collect();
        let middle = distances.len() / 2;
        if distances.is_empty() {
            0.0
        } else {
            *distances.select_nth_unstable_by(middle, f64::total_cmp).1 / self.rows.max(1) as f64
        }
    }
}

impl Search<'_> {
    pub(super) fn narrow_beam(&mut self, core: &mut Core) {
        self.search_core(core, NARROW);
    }

    /// Twice as wide as the last, whenever wide beams are under their share of the work.
    pub(super) fn wide_beam(&mut self, core: &mut Core) {
        if self.beam_steps as f64 <= WIDE_SHARE * self.spent() as f64 {
            let before = self.meter.steps();
            self.beam_width = (2 * self.beam_width).clamp(*WIDE.start(), *WIDE.end());
            self.search_core(core, self.beam_width);
            self.beam_steps += self.meter.steps() - before;
        }
    }

    /// The factors were set by sweeps over real and generated models. Halving or doubling any one changes little.
    fn search_core(&mut self, core: &mut Core, width: usize) {
        if self.meter.is_interrupted() {
            return;
        }
        let (slack, rows) = (core.priced.bound - self.target_at(0.0), core.rows as f64);
        let reach = (width as f64 / NARROW as f64).sqrt().sqrt();
        let threshold = core
            .least((24.0 + 4.0 * rows) * reach * core.caution)
            .min(slack)
            .max(core.tie);
        self.meter.spend(2 * core.problem.pass_steps());
        let Some(cut) = core
            .problem
            .restrict(|choice| core.losses.of_choice[choice] <= threshold)
        else {
            return;
        };
        // Hot enough to leave the beam some choices, and for it to aim within the limits by as much as it may miss.
        let (lively, careful) = (
            core.least(4.0 + 1.5 * rows),
            0.12 * core.caution * core.grain(&cut) / reach.sqrt(),
        );
        let temperature = lively.max(careful).min(0.25 * slack).max(0.05);
        if !self.beam(&cut, &core.priced.prices, temperature, width, slack) {
            core.caution *= 2.0;
        }
    }
}
