//! A model with all that is derived from it once, at upload.

use serde::{Deserialize, Serialize};

use super::explain::{Conflict, clashing_rules, explain, sentence};
use super::lower::{Query, lower};
use super::optimise::{Feasibility, Probe};
use super::request::{Demands, Objective};
use crate::graph::{Compiled, Focus, Meter, Slots, compile};
use crate::mmkp::{Filter, Flattening, Mmkp, flatten};
use crate::model::{Caps, Code, Display, Error, Model, Result, listed};

#[derive(Debug)]
pub struct Prepared {
    pub model: Model,
    pub flattening: Flattening,
    pub slots: Slots,
    pub derived: Derived,
    pub caps: Caps,
}

/// What is costly to make and can always be made again.
#[derive(Debug, Serialize, Deserialize)]
pub struct Derived {
    pub compiled: Compiled,
    pub mmkps: Vec<Mmkp>,
}

impl Prepared {
    /// Compiles and flattens the model. A model with no valid configuration is an error.
    pub fn new(
        model: Model,
        flattening: Flattening,
        caps: Caps,
        meter: &Meter,
    ) -> Result<Prepared> {
        let slots = Slots::new(&model);
        let compiled = match compile(&model, &slots, &caps, &Focus::default(), meter)? {
            Some(compiled) if !is_void_by_rows(&model, &slots, &compiled, meter) => compiled,
            _ => return Err(void_model(&model, &slots, &caps, meter)),
        };
        let graph = compiled.valid_graph();
        let mut mmkps = Vec::new();
        for &filter in &flattening.filters {
            let mmkp = flatten(&model, &slots, graph, &flattening, filter, &meter.stop)?;
            mmkps.push(mmkp);
        }
        Ok(Prepared {
            model,
            flattening,
            slots,
            derived: Derived { compiled, mmkps },
            caps,
        })
    }

    /// Joins a model with what was derived from it earlier.
    pub fn restore(model: Model, flattening: Flattening, derived: Derived, caps: Caps) -> Prepared {
        Prepared {
            slots: Slots::new(&model),
            model,
            flattening,
            derived,
            caps,
        }
    }

    /// About how many bytes it takes in memory, with every attribute's column made.
    pub fn size(&self) -> usize {
        let attributes = self.model.attributes.len();
        let mut size = 2048 + model_size(&self.model) + 16 * self.slots.len();
        size += self.compiled().size(attributes);
        for mmkp in &self.derived.mmkps {
            size += 4 * mmkp.marks.items().len() + (4 + 8 * attributes) * mmkp.item_count();
        }
        size
    }

    pub fn compiled(&self) -> &Compiled {
        &self.derived.compiled
    }

    /// The MMKP of this filter, or the first.
    pub fn mmkp(&self, filter: Option<Filter>) -> Result<&Mmkp> {
        let mmkps = &self.derived.mmkps;
        let is_wanted = |mmkp: &&Mmkp| filter.is_none_or(|filter| mmkp.filter == filter);
        mmkps.iter().find(is_wanted).ok_or_else(|| {
            let wanted = filter.map_or("", Filter::name);
            let stored = listed(mmkps.iter().map(|mmkp| mmkp.filter.name()));
            Error::invalid_request(format!(
                "the model was not flattened with the filter \"{wanted}\", only with {stored}"
            ))
        })
    }

    /// The query for this model. `None` if a demand can never be met.
    pub(super) fn lower<'a>(
        &'a self,
        objective: &'a Objective,
        demands: &Demands,
    ) -> Option<Query<'a>> {
        let rows = &self.compiled().rows;
        lower(&self.model, &self.slots, rows, objective, demands)
    }

    pub(super) fn probe<'a>(&'a self, meter: &'a Meter) -> Probe<'a> {
        Probe {
            model: &self.model,
            slots: &self.slots,
            compiled: self.compiled(),
            meter,
        }
    }

    /// The demands must be proven infeasible.
    pub(super) fn explain(&self, demands: &Demands, meter: &Meter) -> Conflict {
        explain(self.probe(meter), &self.caps, demands)
    }
}

/// Compiling proves only that the clauses can hold. Whether the rows can too takes a search.
fn is_void_by_rows(model: &Model, slots: &Slots, compiled: &Compiled, meter: &Meter) -> bool {
    let probe = Probe {
        model,
        slots,
        compiled,
        meter,
    };
    !compiled.rows.is_empty() && probe.feasibility(&Demands::default()) == Feasibility::Infeasible
}

fn void_model(model: &Model, slots: &Slots, caps: &Caps, meter: &Meter) -> Error {
    let mut detail = "the model has no valid configuration".to_owned();
    let rules = clashing_rules(model, slots, caps, &Demands::default(), meter);
    if !rules.is_empty() {
        detail += &format!(", because of {}", sentence(&rules));
    }
    Error::new(Code::VoidModel, detail)
}

fn model_size(model: &Model) -> usize {
    let mut size = 16 * model.attributes.value_count();
    for name in &model.names {
        size += 140 + name.len();
    }
    for feature in &model.features {
        size += feature.display.as_deref().map_or(0, display_size);
    }
    for constraint in &model.constraints {
        let text = constraint.text.as_deref().unwrap_or_default();
        size += 100 + 16 * constraint.formula.len() + text.len();
    }
    size
}

fn display_size(display: &Display) -> usize {
    let texts = display.label.iter().chain(&display.description);
    let texts = texts.chain(display.extras.values());
    150 + texts.map(|text| 100 + text.len()).sum::<usize>()
}
