//! What a report tells of the request beside its answer.

use crate::api::CompiledModel;
use crate::model::Decimal;
use crate::solve::{Labels, Limit, Request, wording};

pub struct Asked<'a> {
    pub model: &'a CompiledModel,
    request: Request,
    labels: Labels<'a>,
}

impl<'a> Asked<'a> {
    pub fn new(model: &'a CompiledModel, request: Request) -> Asked<'a> {
        Asked {
            model,
            request,
            labels: Labels::new(&model.prepared.model),
        }
    }

    pub(super) fn limits(&self) -> &[Limit] {
        &self.request.demands.limits
    }

    /// Such as `wish 2, a product that includes "Oak"`. They are counted from 1, as a reader counts flags.
    pub(super) fn wish(&self, place: usize) -> String {
        let demands = wording(&self.labels, &self.request.preferences.wishes[place]);
        format!("wish {}, a product that {demands}", place + 1)
    }

    /// Only the lack of an objective makes a step worth nothing.
    pub(super) fn has_objective(&self) -> bool {
        self.request.objective.decimal(1) != Decimal::default()
    }

    /// A value of the objective, with a unit if it is one attribute's total.
    pub(super) fn value(&self, value: Decimal) -> String {
        let model = &self.model.prepared.model;
        let objective = &self.request.objective;
        match objective.factors[..] {
            [(own, factor)] if objective.decimal(factor) == model.attributes.decimal(own, 1) => {
                model.with_unit(model.attributes.name(own), value)
            }
            _ => value.to_string(),
        }
    }
}
