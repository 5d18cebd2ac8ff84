//! The attempts at compiling a model: as it is written, and then simplified and with its hard tables as clauses.

use super::compile::{Compilation, compile_component, divide, payloads};
use super::dag::Builder;
use super::encode::{Encoding, Focus, Rule, Spelt};
use super::meter::Meter;
use super::partial::Attempt;
use super::sat::Var;
use super::simplify::simplify;
use super::slots::Slots;
use super::tuning::{
    CATALOGUE_SHARES_A_LITERAL, MOST_CATALOGUE_BUDGETS, MOST_LITERALS_IN_A_SHARE, SHARES_A_CELL,
};
use crate::model::{Caps, FeatureId, Model, Result};

/// An attempt that is whole, or whose other components a SAT solver can take over. `None` if there is no solution.
pub fn best_attempt(
    model: &Model,
    slots: &Slots,
    caps: &Caps,
    focus: &Focus,
    repeated: &[FeatureId],
    meter: &Meter,
) -> Result<Option<Attempt>> {
    let Some(first) = attempt(model, slots, caps, focus, meter)? else {
        return Ok(None);
    };
    let unfinished = unfinished_tables(&first);
    // What only explains a conflict is not worth simplifying, and a budget of nothing asks for no such work.
    let simplifies = focus.only.is_none() && caps.compile_steps > 0;
    if is_whole(&first) || (!simplifies && repeated.is_empty() && unfinished.is_empty()) {
        return Ok(Some(first));
    }
    drop(first);
    let focus = &Focus {
        simplifies,
        ..*focus
    };
    // "At least one instance" must be something that the SAT solver can be asked, and any component may be needed
    // for that.
    if repeated.is_empty() {
        let second = attempt(
            model,
            slots,
            caps,
            &Focus {
                spelt: Spelt::These(&unfinished),
                ..*focus
            },
            meter,
        )?;
        if second
            .as_ref()
            .is_none_or(|second| unfinished_tables(second).is_empty())
        {
            return Ok(second);
        }
    }
    attempt(
        model,
        slots,
        caps,
        &Focus {
            features: repeated,
            spelt: Spelt::All,
            ..*focus
        },
        meter,
    )
}

/// The rules of the relations in the components that did not compile, in order.
fn unfinished_tables(attempt: &Attempt) -> Vec<Rule> {
    let components = attempt.division.components.iter().zip(&attempt.nodes);
    let relations = components
        .filter(|(_, node)| node.is_none())
        .flat_map(|(component, _)| &component.relation_origins);
    let mut rules: Vec<Rule> = relations
        .map(|&relation| attempt.encoding.relation_rules[relation])
        .collect();
    rules.sort_unstable();
    rules
}

pub fn is_whole(attempt: &Attempt) -> bool {
    attempt.nodes.iter().all(Option::is_some)
}

/// Encodes the model, and compiles each component that fits the budget. `None` if one has no solution.
fn attempt(
    model: &Model,
    slots: &Slots,
    caps: &Caps,
    focus: &Focus,
    meter: &Meter,
) -> Result<Option<Attempt>> {
    let mut encoding = Encoding::new(model, slots, caps, focus)?;
    if focus.simplifies {
        let protected = protected_variables(&encoding, slots, focus);
        if !simplify(
            &mut encoding,
            protected.into_iter(),
            caps.compile_steps,
            meter,
        ) {
            return Ok(None);
        }
    }
    let mut builder = Builder::default();
    let payloads = payloads(model, slots, &encoding, focus, &mut builder);
    meter.spend(20 * encoding.cnf.clauses.items().len() as u64);
    let Some(division) = divide(
        encoding.cnf.variables,
        &encoding.cnf.clauses,
        &encoding.tables,
        true,
        meter,
    ) else {
        return Ok(None);
    };
    let places = encoding.places(slots, &division.fixed);
    let mut end = meter.steps() + budget(model, &encoding, caps, focus);
    let mut nodes = Vec::new();
    for component in &division.components {
        let millionth = caps.compile_steps / 1_000_000;
        let share = millionth * component.size().min(MOST_LITERALS_IN_A_SHARE) as u64;
        end += millionth * SHARES_A_CELL * component.tables.cell_count() as u64;
        match compile_component(
            component,
            &payloads,
            &places,
            &mut builder,
            end.max(meter.steps() + share),
            meter,
        ) {
            Compilation::Node(node) => nodes.push(Some(node)),
            Compilation::TooHard => nodes.push(None),
            Compilation::Unsatisfiable => return Ok(None),
        }
    }
    meter.stop.check()?;
    Ok(Some(Attempt {
        encoding,
        builder,
        payloads,
        division,
        nodes,
    }))
}

/// What an attempt may take, besides what its tables and small components earn.
fn budget(model: &Model, encoding: &Encoding, caps: &Caps, focus: &Focus) -> u64 {
    let catalogue = &model.catalogue;
    let is_catalogue = !catalogue.tables.is_empty() || !catalogue.adjustments.is_empty();
    let is_first_at_upload = !focus.simplifies && focus.only.is_none();
    if !is_catalogue || !is_first_at_upload {
        return caps.compile_steps;
    }
    let shares = CATALOGUE_SHARES_A_LITERAL * encoding.cnf.clauses.items().len() as u64;
    let earned = caps.compile_steps / 1_000_000 * shares;
    (caps.compile_steps + earned).min(MOST_CATALOGUE_BUDGETS * caps.compile_steps)
}

/// The variables that something besides the clauses knows by their numbers.
fn protected_variables(encoding: &Encoding, slots: &Slots, focus: &Focus) -> Vec<Var> {
    let focused = focus.features.iter().flat_map(|&feature| slots.of(feature));
    let lits = focused.map(|&slot| encoding.lit(slot));
    let lits = lits.chain(encoding.tables.columns.items().iter().copied());
    let mut variables: Vec<Var> = lits.map(|lit| lit.variable()).collect();
    variables.extend(encoding.places(slots, &[]).keys());
    variables
}
