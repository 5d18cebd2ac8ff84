//! The flaws that a few passes over the graph prove, as an upload's warnings: one for each kind.

use super::passes::settle_on_graph;
use super::suspicion::Suspicion;
use super::{defaults, restocked, tidy};
use crate::graph::Meter;
use crate::model::{Caps, Warning, listed};
use crate::solve::explain::Labels;
use crate::solve::prepared::Prepared;
use crate::solve::request::Objective;
use crate::solve::tuning::checking::{LARGEST_GRAPH_AT_UPLOAD, UPLOAD_STEPS};

const DEAD: &str = "dead_feature";
const FORCED: &str = "forced_feature";
const IDLE: &str = "idle_adjustment";
const DEFAULTS: &str = "defaults_clash";
/// The codes of these warnings.
pub const FLAW_CODES: [&str; 4] = [DEAD, FORCED, IDLE, DEFAULTS];

/// All that they say is proven, but they may miss what `check` finds.
pub fn quick_warnings(prepared: &Prepared, meter: &Meter) -> Vec<Warning> {
    let compiled = prepared.compiled();
    if compiled.graph.shape.size() > LARGEST_GRAPH_AT_UPLOAD {
        return Vec::new();
    }
    if prepared.model.catalogue.unavailable.is_empty() {
        return warnings(prepared, meter);
    }
    // Only a whole graph is kept from before the unavailable features were cut, and compiling another is not cheap.
    let mut caps: Caps = prepared.caps;
    caps.compile_steps = 0;
    let in_stock = compiled
        .remainder
        .is_none()
        .then(|| restocked(prepared, caps, meter));
    match in_stock {
        Some(Ok(in_stock)) => warnings(&in_stock, meter),
        _ => Vec::new(),
    }
}

fn warnings(prepared: &Prepared, meter: &Meter) -> Vec<Warning> {
    let model = &prepared.model;
    let mut verdicts = settle_on_graph(prepared.probe(meter), UPLOAD_STEPS);
    verdicts.open.clear();
    tidy(model, &mut verdicts);
    let (mut dead, mut forced, mut idle) = (Vec::new(), Vec::new(), Vec::new());
    for suspicion in verdicts.proven {
        match suspicion {
            Suspicion::Dead(feature) => dead.push(feature),
            Suspicion::Forced(feature) => forced.push(feature),
            Suspicion::Idle(own) => idle.push(&*model.catalogue.adjustments[own].name),
        }
    }
    let labels = Labels::new(model);
    let mut warnings = Vec::new();
    let mut warn = |code, claim: String| {
        let message = format!("{claim}; `featurefit check` says more");
        warnings.push(Warning::new(code, message));
    };
    if !dead.is_empty() {
        warn(
            DEAD,
            format!("{} can never be selected", labels.listed(&dead)),
        );
    }
    if !idle.is_empty() {
        warn(
            IDLE,
            format!("no product gets the adjustment {}", listed(idle)),
        );
    }
    if !forced.is_empty() {
        let names = labels.listed(&forced);
        warn(
            FORCED,
            format!("the rules leave no choice about the optional {names}"),
        );
    }
    if do_defaults_clash(prepared) {
        warn(
            DEFAULTS,
            "no valid configuration has all the defaults".to_owned(),
        );
    }
    warnings
}

fn do_defaults_clash(prepared: &Prepared) -> bool {
    let demands = defaults::as_demands(&prepared.model);
    let objective = Objective::default();
    let graph = &prepared.compiled().graph;
    !demands.include.is_empty()
        && prepared
            .lower(&objective, &demands)
            .is_none_or(|query| query.allowed_in(graph).is_none())
}
