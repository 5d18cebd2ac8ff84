//! Picks the next multipliers to try: the master problem's duals, held in a box around the best so far.
//!
//! This is the box-step method with dual smoothing. Without both, the duals swing wildly while few paths are known.

use super::master::{Duals, Interval, Master};
use crate::graph::Meter;
use crate::solve::search::algebra::dot;
use crate::solve::search::problem::{Columns, LIMITS, VALUE};
use crate::solve::tuning::relaxation::{
    COLD_RADIUS, GROWTH_AFTER_PROGRESS, GROWTH_WHEN_STUCK, LARGEST_RADIUS, LEAST_MEAN, SMOOTHING,
    WARM_RADIUS,
};

/// A path that beats the master's value by less than this tells it nothing new.
const LEAST_GAIN: f64 = 1e-12;
/// A relative fall of the bound that is smaller than this is rounding.
const LEAST_FALL: f64 = 1e-13;

/// Multipliers and the bound that they give.
struct Centre {
    multipliers: Vec<f64>,
    bound: f64,
}

/// Its own numbers are in the master's units, in which every column has size 1.
pub struct BoxStep<'a> {
    columns: &'a Columns,
    units: Vec<f64>,
    trial: Vec<f64>,
    /// The trial with the lowest bound.
    centre: Centre,
    /// For each limit, how far its multiplier may move from the centre.
    radii: Vec<f64>,
    /// `None` until there is a path.
    master: Option<Master>,
    duals: Option<Duals>,
    /// Whether the last path improves on the master's last solution.
    was_news: bool,
}

impl<'a> BoxStep<'a> {
    pub fn new(columns: &'a Columns, start: Option<&[f64]>) -> BoxStep<'a> {
        let rows = columns.maxima.len();
        let units: Vec<f64> = columns.sizes.iter().map(|size| size.max(1.0)).collect();
        let trial: Vec<f64> = match start {
            Some(multipliers) => (multipliers.iter().zip(&units[LIMITS]))
                .map(|(multiplier, unit)| multiplier * unit / units[VALUE])
                .collect(),
            None => vec![1.0 / rows as f64; rows],
        };
        let mean = trial.iter().sum::<f64>() / rows as f64;
        let radius = if start.is_some() {
            WARM_RADIUS
        } else {
            COLD_RADIUS
        };
        BoxStep {
            columns,
            units,
            centre: Centre {
                multipliers: trial.clone(),
                bound: f64::INFINITY,
            },
            trial,
            radii: vec![radius * mean.max(LEAST_MEAN); rows],
            master: None,
            duals: None,
            was_news: true,
        }
    }

    /// The multipliers to try, in the problem's units.
    pub fn multipliers(&self) -> Vec<f64> {
        let limits = self.trial.iter().zip(&self.units[LIMITS]);
        limits
            .map(|(multiplier, unit)| multiplier * self.units[VALUE] / unit)
            .collect()
    }

    /// Takes in the totals of the best path at those multipliers, and the bound that it gives.
    pub fn learn(&mut self, totals: &[f64], bound: f64) {
        let bound = bound / self.units[VALUE];
        if bound < self.centre.bound {
            self.centre = Centre {
                multipliers: self.trial.clone(),
                bound,
            };
            for row in self.master.iter().flat_map(Master::rows_held_by_box) {
                self.radii[row] *= GROWTH_AFTER_PROGRESS;
            }
        }
        let path: Vec<f64> = std::iter::once(totals[VALUE])
            .chain(self.columns.excesses(totals))
            .zip(&self.units)
            .map(|(amount, unit)| amount / unit)
            .collect();
        self.was_news = self.duals.as_ref().is_none_or(|duals| {
            path[VALUE] - dot(&duals.multipliers, &path[LIMITS]) > duals.value + LEAST_GAIN
        });
        match &mut self.master {
            Some(master) => master.add_path(&path),
            None => self.master = Some(Master::new(&path)),
        }
    }

    /// Moves on to the next multipliers. Returns false if the bound cannot fall by more than `tolerance`.
    pub fn advance(&mut self, tolerance: f64, meter: &Meter) -> bool {
        let Some(duals) = self.promising_duals(tolerance, meter) else {
            return false;
        };
        let smoothing = if self.was_news { SMOOTHING } else { 0.0 };
        self.trial = (self.centre.multipliers.iter().zip(&duals.multipliers))
            .map(|(centre, dual)| smoothing * centre + (1.0 - smoothing) * dual.max(0.0))
            .collect();
        self.duals = Some(duals);
        true
    }

    /// Solves the master in a growing box, until it promises a bound that is lower by more than `tolerance`.
    fn promising_duals(&mut self, tolerance: f64, meter: &Meter) -> Option<Duals> {
        let master = self.master.as_mut()?;
        let centre = &self.centre;
        let rounding = LEAST_FALL * (1.0 + centre.bound.abs());
        let tolerance = (tolerance / self.units[VALUE]).max(rounding);
        loop {
            let sides = centre.multipliers.iter().zip(&self.radii);
            let sides = sides.map(|(multiplier, radius)| Interval {
                lowest: (multiplier - radius).max(0.0),
                highest: multiplier + radius,
            });
            let duals = master.solve(sides, meter);
            if !duals.are_finite() {
                return None;
            }
            if centre.bound - duals.value > tolerance {
                return Some(duals);
            }
            let mut growing: Vec<usize> = master.rows_held_by_box().collect();
            growing.retain(|&row| self.radii[row] < LARGEST_RADIUS);
            if growing.is_empty() {
                return None;
            }
            for row in growing {
                self.radii[row] *= GROWTH_WHEN_STUCK;
            }
        }
    }

    /// The paths whose weighted mean is the relaxed optimum: each one's place among those learnt, and its weight.
    pub fn mix(&self) -> impl Iterator<Item = (usize, f64)> {
        self.master.iter().flat_map(Master::mix)
    }
}
