//! Picks the next prices to try from the paths met so far: column generation within a moving box.

use super::master::Master;
use super::problem::{Frame, dot};

/// The first box around the prices, relative to their mean: after a like problem, and with nothing to go by.
const WARM_RADIUS: f64 = 0.2;
const COLD_RADIUS: f64 = 0.5;

/// Prices and the bound that they give, in the master's units.
struct Centre {
    prices: Vec<f64>,
    bound: f64,
}

pub struct Descent {
    /// The master works in units in which every column has size 1.
    units: Vec<f64>,
    trial: Vec<f64>,
    /// The trial with the lowest bound.
    centre: Centre,
    radii: Vec<f64>,
    master: Option<Master>,
    /// The master's last value, then its prices.
    duals: Vec<f64>,
    /// The last path was news to the master.
    has_cut: bool,
}

impl Descent {
    pub fn new(frame: &Frame, start: Option<&[f64]>) -> Descent {
        let (units, rows): (Vec<f64>, _) = (
            frame.sizes.iter().map(|size| size.max(1.0)).collect(),
            frame.maxima.len(),
        );
        let scaled = |prices: &[f64]| -> Vec<f64> {
            prices
                .iter()
                .zip(&units[1..])
                .map(|(price, unit)| price * unit / units[0])
                .collect()
        };
        let trial = start.map_or_else(|| vec![1.0 / rows as f64; rows], scaled);
        let mean = trial.iter().sum::<f64>() / rows as f64;
        let radii = vec![
            if start.is_some() {
                WARM_RADIUS
            } else {
                COLD_RADIUS
            } * mean.max(0.01);
            rows
        ];
        let centre = Centre {
            prices: trial.clone(),
            bound: f64::INFINITY,
        };
        Descent {
            units,
            trial,
            centre,
            radii,
            master: None,
            duals: Vec::new(),
            has_cut: true,
        }
    }

    /// The prices to try.
    pub fn prices(&self) -> Vec<f64> {
        self.trial
            .iter()
            .zip(&self.units[1..])
            .map(|(price, unit)| price * self.units[0] / unit)
            .collect()
    }

    /// Takes in the best path at those prices, and the bound that it gives.
    pub fn learn(&mut self, frame: &Frame, totals: &[f64], bound: f64) {
        if bound / self.units[0] < self.centre.bound {
            self.centre = Centre {
                prices: self.trial.clone(),
                bound: bound / self.units[0],
            };
            self.master
                .iter()
                .flat_map(Master::pressed)
                .for_each(|row| self.radii[row] *= 2.0);
        }
        let excesses = totals[1..]
            .iter()
            .zip(&frame.maxima)
            .map(|(total, max)| total - max);
        let column: Vec<f64> = std::iter::once(totals[0])
            .chain(excesses)
            .zip(&self.units)
            .map(|(amount, unit)| amount / unit)
            .collect();
        self.has_cut = self.duals.is_empty()
            || column[0] - dot(&self.duals[1..], &column[1..]) > self.duals[0] + 1e-12;
        match &mut self.master {
            Some(master) => master.add(&column),
            None => self.master = Some(Master::new(&column)),
        }
    }

    /// Moves on to the next prices. Returns false if the bound cannot fall by more than `tolerance`.
    pub fn advance(&mut self, tolerance: f64) -> bool {
        let (Some(master), centre) = (&mut self.master, &self.centre) else {
            return true;
        };
        let tolerance = (tolerance / self.units[0]).max(1e-13 * (1.0 + centre.bound.abs()));
        loop {
            let around =
                |(price, radius): (&f64, &f64)| ((price - radius).max(0.0), price + radius);
            master.boxes = centre.prices.iter().zip(&self.radii).map(around).collect();
            self.duals = master.solve();
            if !self.duals.iter().all(|dual| dual.is_finite()) {
                return false;
            } else if centre.bound - self.duals[0] > tolerance {
                break;
            }
            let growing: Vec<usize> = master
                .pressed()
                .filter(|&row| self.radii[row] < 1e15)
                .collect();
            if growing.is_empty() {
                return false;
            }
            growing.into_iter().for_each(|row| self.radii[row] *= 8.0);
        }
        // Stopping short of the master's prices damps their swings (Wentges, 1997).
        let pull = if self.has_cut { 0.5 } else { 0.0 };
        let between = |(centre, dual): (&f64, &f64)| pull * centre + (1.0 - pull) * dual.max(0.0);
        self.trial = centre
            .prices
            .iter()
            .zip(&self.duals[1..])
            .map(between)
            .collect();
        true
    }

    /// The work done since the last call.
    pub fn take_steps(&mut self) -> u64 {
        self.master
            .as_mut()
            .map_or(0, |master| std::mem::take(&mut master.steps))
    }

    /// The paths whose weighted mean is the relaxed optimum, each by its place among those learnt.
    pub fn mix(&self) -> impl Iterator<Item = (usize, f64)> {
        self.master.iter().flat_map(Master::mix)
    }
}
