//! Finds what a model's author hardly meant: dead features, optional ones that are forced, adjustments that never apply,
//! and defaults that clash.
//!
//! Everything starts as a suspicion. `passes` settles those that the graph can, and `witnesses` searches for the rest.
//! Stock changes daily and is no flaw, so the model is judged with nothing unavailable.

mod defaults;
mod finding;
mod passes;
mod suspicion;
#[cfg(test)]
mod tests;
mod warnings;
mod witnesses;

use super::explain::Labels;
use super::prepared::Prepared;
use super::tuning::checking::{DECIDING_STEPS, EXPLAINING_STEPS, MOST_EXPLAINED};
use crate::graph::Meter;
use crate::model::{Caps, Model, Result};
pub use finding::{Finding, Flaw};
use suspicion::{Suspicion, Verdicts};
pub use warnings::{FLAW_CODES, quick_warnings};

#[derive(Debug)]
pub struct Report {
    /// Each is proven.
    pub findings: Vec<Finding>,
    /// Neither proven nor refuted.
    pub undecided: Vec<Finding>,
}

pub fn check(prepared: &Prepared, meter: &Meter) -> Result<Report> {
    if prepared.model.catalogue.unavailable.is_empty() {
        return Ok(report(prepared, DECIDING_STEPS, meter));
    }
    let in_stock = restocked(prepared, prepared.caps, meter)?;
    Ok(report(&in_stock, DECIDING_STEPS, meter))
}

fn report(prepared: &Prepared, steps: u64, meter: &Meter) -> Report {
    let mut verdicts = passes::settle_on_graph(prepared.probe(meter), steps);
    witnesses::settle_by_search(prepared, &mut verdicts, steps, meter);
    tidy(&prepared.model, &mut verdicts);

    let labels = Labels::new(&prepared.model);
    let last_step = meter.steps() + EXPLAINING_STEPS;
    let mut findings = Vec::new();
    for suspicion in verdicts.proven {
        let may_explain =
            findings.len() < MOST_EXPLAINED && meter.steps() < last_step && !meter.is_interrupted();
        let rules = may_explain.then(|| finding::causes(prepared, suspicion, meter));
        findings.push(Finding::proven(
            &labels,
            suspicion,
            rules.unwrap_or_default(),
        ));
    }
    let (clashes, open_clash) = defaults::clashes(prepared, &labels, meter);
    findings.extend(clashes);
    let open = verdicts.open.into_iter();
    let undecided = open.map(|suspicion| Finding::undecided(&labels, suspicion));
    Report {
        findings,
        undecided: undecided.chain(open_clash).collect(),
    }
}

/// Puts the lists in order, without what follows from a dead feature.
fn tidy(model: &Model, verdicts: &mut Verdicts) {
    let dead = verdicts.dead();
    let is_news = |own: &Suspicion| !own.is_moot(model, |feature| dead.contains(&feature));
    for list in [&mut verdicts.proven, &mut verdicts.open] {
        list.retain(is_news);
        list.sort_unstable();
    }
}

/// The same model with nothing unavailable, and with no MMKP.
fn restocked(prepared: &Prepared, caps: Caps, meter: &Meter) -> Result<Prepared> {
    let mut model = prepared.model.clone();
    model.catalogue.unavailable.clear();
    let mut flattening = prepared.flattening.clone();
    flattening.filters.clear();
    Prepared::based_on(Some(prepared), model, flattening, caps, meter)
}
