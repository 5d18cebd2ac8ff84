//! A model with all that is derived from it once, at upload.

use serde::{Deserialize, Serialize};

use super::conflict::is_feasible;
use super::request::Demands;
use super::rules::{clashing_rules, describe, sentence};
use crate::graph::Meter;
use crate::graph::{Compiled, Focus, Slots, compile};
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
        let compiled = compile(&model, &slots, &caps, &Focus::default(), meter)?;
        let nothing = Demands::default();
        let may_be_valid = |compiled: &Compiled| {
            compiled.rows.is_empty()
                || is_feasible(&model, &slots, compiled, &nothing, meter) != Some(false)
        };
        let Some(compiled) = compiled.filter(may_be_valid) else {
            let rules = clashing_rules(&model, &slots, &caps, &nothing, meter);
            let texts: Vec<_> = rules
                .into_iter()
                .map(|rule| describe(&model, rule))
                .collect();
            let cause = if texts.is_empty() {
                String::new()
            } else {
                format!(", because of {}", sentence(&texts))
            };
            return Err(Error::new(
                Code::VoidModel,
                format!("the model has no valid configuration{cause}"),
            ));
        };
        let mmkp = |&filter: &Filter| {
            flatten(
                &model,
                &slots,
                compiled.valid_graph(),
                &flattening,
                filter,
                &meter.stop,
            )
        };
        let mmkps = flattening.filters.iter().map(mmkp).collect::<Result<_>>()?;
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
        let (model, attributes) = (&self.model, self.model.attributes.len());
        let texts = |display: &Display| {
            display
                .label
                .iter()
                .chain(&display.description)
                .chain(display.extras.values())
                .map(|text| 100 + text.len())
                .sum::<usize>()
        };
        let displays: usize = model
            .features
            .iter()
            .flat_map(|feature| &feature.display)
            .map(|display| 150 + texts(display))
            .sum();
        let names: usize = model.names.iter().map(|name| 140 + name.len()).sum();
        let constraints: usize = model
            .constraints
            .iter()
            .map(|rule| {
                100 + 16 * rule.formula.len() + rule.text.as_ref().map_or(0, |text| text.len())
            })
            .sum();
        let mmkps: usize = self
            .derived
            .mmkps
            .iter()
            .map(|mmkp| 4 * mmkp.marks.items().len() + (4 + 8 * attributes) * mmkp.item_count())
            .sum();
        2048 + displays
            + names
            + constraints
            + 16 * (model.attributes.value_count() + self.slots.len())
            + self.compiled().size(attributes)
            + mmkps
    }

    pub fn compiled(&self) -> &Compiled {
        &self.derived.compiled
    }

    /// The MMKP of this filter, or the first.
    pub fn mmkp(&self, filter: Option<Filter>) -> Result<&Mmkp> {
        let mmkps = &self.derived.mmkps;
        mmkps
            .iter()
            .find(|mmkp| filter.is_none_or(|filter| mmkp.filter == filter))
            .ok_or_else(|| {
                let (wanted, stored) = (
                    filter.map_or("", Filter::name),
                    listed(mmkps.iter().map(|mmkp| mmkp.filter.name())),
                );
                Error::invalid_request(format!(
                    "the model was not flattened with the filter \"{wanted}\", only with {stored}"
                ))
            })
    }
}
