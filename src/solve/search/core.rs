//! Looks for answers in the core: the few choices that lose least at the best prices.

use std::rc::Rc;

use super::Search;
use super::knob;
use super::pricing::{Losses, Priced};
use super::problem::{Problem, dot};

const WIDEST: usize = 1 << 16;

/// The losses of the choices that the best path at the prices does not take.
struct Deviations(Vec<f64>);

impl Deviations {
    /// Ties are left out. They are always in the core, and most differ in nothing that matters.
    fn new(problem: &Problem, losses: &Losses, tie: f64, slack: f64) -> Deviations {
        Deviations(losses.of_choice.iter().copied().filter(|&loss| loss > tie && loss <= slack).collect::<Vec<_>>())
            .distinct(problem, losses)
    }

    fn distinct(mut self, problem: &Problem, losses: &Losses) -> Deviations {
        let (low, high) =
            (self.0.iter().copied().fold(f64::INFINITY, f64::min), self.0.iter().copied().fold(0.0, f64::max));
        self.0.clear();
        for (node, &pick) in losses.picks.iter().enumerate() {
            let others = problem.shape.choices(node).filter(|&choice| choice != pick as usize);
            self.0.extend(others.map(|choice| losses.of_choice[choice]).filter(|&loss| loss >= low && loss <= high));
        }
        self
    }

    /// The loss below which there are `count` deviations, or the highest.
    fn least(&mut self, count: usize) -> f64 {
        let at = count.min(self.0.len().saturating_sub(1));
        if self.0.is_empty() { 0.0 } else { *self.0.select_nth_unstable_by(at, f64::total_cmp).1 }
    }
}

/// How much priced use a typical decision of the core moves, for each limit.
fn grain(core: &Problem, prices: &[f64], rows: usize) -> f64 {
    let shape = &core.shape;
    let is_plain = |node: &usize| {
        shape.choices(*node).len() > 1 && shape.choices(*node).all(|choice| shape.children(choice).is_empty())
    };
    let distance = |node: usize| {
        let [first, second] = [0, 1].map(|at| &core.amounts(shape.choices(node).start + at)[1..]);
        first.iter().zip(second).zip(prices).map(|((a, b), price)| (a - b).abs() * price).sum::<f64>()
    };
    let mut distances: Vec<f64> = (0..shape.node_count()).filter(is_plain).map(distance).collect();
    let middle = distances.len() / 2;
    if distances.is_empty() {
        0.0
    } else {
        *distances.select_nth_unstable_by(middle, f64::total_cmp).1 / rows.max(1) as f64
    }
}

impl Search<'_> {
    /// A narrow beam always, and a beam twice as wide as the last whenever wide beams are under their share of the work.
    pub(super) fn search_core(&mut self, problem: &Rc<Problem>, priced: &Priced, losses: &Losses, bound: f64) {
        let _ = dot;
        let rows = priced.prices.iter().filter(|&&price| price > 0.0).count();
        let tie = problem.frame.margin(1.0, &priced.prices);
        let mut deviations = Deviations::new(problem, losses, tie, priced.bound - self.target_at(0.0));
        let mut caution = 1.0;
        for is_wide in [false, true] {
            if bound < self.target() || (is_wide && self.beam_steps as f64 > knob(13, 0.4) * self.spent() as f64) {
                return;
            }
            let width = if is_wide {
                (2 * self.beam_width).clamp(knob(14, 128.0) as usize, WIDEST)
            } else {
                knob(15, 16.0) as usize
            };
            let (slack, reach) = (priced.bound - self.target_at(0.0), (width as f64 / 16.0).sqrt().sqrt());
            let threshold = deviations
                .least(((knob(16, 24.0) + knob(17, 4.0) * rows as f64) * reach * caution) as usize)
                .min(slack)
                .max(tie);
            let before = self.meter.steps();
            self.meter.spend(2 * problem.pass_steps());
            let Some(core) = problem.restrict(|choice| losses.of_choice[choice] <= threshold) else { return };
            // Hot enough to leave the beam some choices, and for it to aim within the limits by as much as it may miss.
            let lively = knob(18, 1.0) * deviations.least((knob(19, 4.0) + knob(9, 1.5) * rows as f64) as usize);
            let careful = knob(7, 0.12) * caution * grain(&core, &priced.prices, rows) / reach.powf(knob(6, 0.5));
            let temperature = lively.max(careful).min(knob(8, 0.25) * slack).max(0.05);
            if !self.beam(&core, &priced.prices, temperature, width, slack) {
                caution *= 2.0;
            }
            if knob(99, 0.0) > 0.0 {
                eprintln!(
                    "     beam {width} core {} T {temperature:.2} thr {threshold:.2} -> {:?}",
                    core.shape.choice_count(),
                    self.best
                );
            }
            if is_wide {
                (self.beam_width, self.beam_steps) = (width, self.beam_steps + self.meter.steps() - before);
            }
        }
    }
}
