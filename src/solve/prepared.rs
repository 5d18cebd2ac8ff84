//! A model with all that is derived from it once, at upload.

use serde::{Deserialize, Serialize};

use super::explain::{Conflict, clashing_rules, explain, sentence_for_author};
use super::lower::{Query, lower};
use super::optimise::{Feasibility, Probe};
use super::request::{Demands, Objective};
use crate::graph::{
    Built, Compiled, Focus, Graph, Measured, Meter, Slots, compile, has_same_graph,
};
use crate::mmkp::{Filter, Flattening, Mmkp, flatten};
use crate::model::{Caps, Catalogue, Code, Display, Error, Model, Result, listed};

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
    /// One path for each valid configuration, if the compiled graph has others and this one stays small. It serves
    /// propagation only: a search is faster on the smaller graph with rows.
    pub(super) exact: Option<Graph>,
    /// The graph from which the unavailable features were cut, if any were. A model based on this one starts from it.
    uncut: Option<Compiled>,
}

impl Prepared {
    /// Compiles and flattens the model. A model with no valid configuration is an error.
    pub fn new(
        model: Model,
        flattening: Flattening,
        caps: Caps,
        meter: &Meter,
    ) -> Result<Prepared> {
        Prepared::based_on(None, model, flattening, caps, meter)
    }

    /// The same for a model that differs from `base` only in numbers, adjustments and what is unavailable. The base's
    /// graph serves if no rule or condition depends on what changed.
    pub fn based_on(
        base: Option<&Prepared>,
        model: Model,
        flattening: Flattening,
        caps: Caps,
        meter: &Meter,
    ) -> Result<Prepared> {
        let slots = Slots::new(&model);
        let base =
            base.filter(|base| has_same_graph((&base.model, &base.slots), (&model, &slots), &caps));
        let Graphs {
            mut compiled,
            uncut,
        } = match graphs(base, &model, &slots, &caps, meter)? {
            Some(graphs) if !is_void_by_rows(&model, &slots, &graphs.compiled, meter) => graphs,
            _ => return Err(void_model(&model, &slots, &caps, meter)),
        };
        let exact = match base {
            _ if compiled.is_exact() => None,
            Some(base) if base.model.catalogue.unavailable == model.catalogue.unavailable => {
                base.derived.exact.clone()
            }
            _ => match compiled.exact_graph(meter) {
                Built::Graph(exact) => Some(exact),
                Built::TooHard => None,
                Built::Empty => return Err(void_model(&model, &slots, &caps, meter)),
            },
        };
        meter.stop.check()?;
        compiled.measured = Measured::new(&compiled, &model, &slots);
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
            derived: Derived {
                compiled,
                mmkps,
                exact,
                uncut,
            },
            caps,
        })
    }

    /// Joins a model with what was derived from it earlier.
    pub fn restore(
        model: Model,
        flattening: Flattening,
        mut derived: Derived,
        caps: Caps,
    ) -> Prepared {
        let slots = Slots::new(&model);
        derived.compiled.measured = Measured::new(&derived.compiled, &model, &slots);
        Prepared {
            slots,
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
        size += self.slots.catalogue.size();
        size += self.derived.uncut.as_ref().map_or(0, |uncut| uncut.size(0));
        size += (self.derived.exact.as_ref()).map_or(0, |exact| exact.size(attributes));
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

struct Graphs {
    compiled: Compiled,
    uncut: Option<Compiled>,
}

/// `base` has the same graph, but for what is unavailable. `None` if there is no valid configuration.
///
/// What is in stock changes daily, so it is cut from a whole graph and not compiled in. Only a model that is partly
/// compiled needs it among its clauses.
fn graphs(
    base: Option<&Prepared>,
    model: &Model,
    slots: &Slots,
    caps: &Caps,
    meter: &Meter,
) -> Result<Option<Graphs>> {
    let unavailable = &model.catalogue.unavailable;
    let whole = match base {
        Some(base) if base.model.catalogue.unavailable == *unavailable => {
            let Derived {
                compiled, uncut, ..
            } = &base.derived;
            return Ok(Some(Graphs {
                compiled: compiled.clone(),
                uncut: uncut.clone(),
            }));
        }
        Some(base) => {
            let uncut = base.derived.uncut.as_ref().unwrap_or(base.compiled());
            let is_cut =
                base.derived.uncut.is_none() && !base.model.catalogue.unavailable.is_empty();
            (uncut.remainder.is_none() && !is_cut).then(|| uncut.clone())
        }
        None if unavailable.is_empty() => None,
        None => {
            let focus = Focus {
                ignores_availability: true,
                ..Focus::default()
            };
            compile(model, slots, caps, &focus, meter)?.filter(|uncut| uncut.remainder.is_none())
        }
    };
    Ok(match whole {
        Some(whole) if unavailable.is_empty() => Some(Graphs {
            compiled: whole,
            uncut: None,
        }),
        Some(whole) => whole.available(model, slots, meter).map(|compiled| Graphs {
            compiled,
            uncut: Some(whole),
        }),
        None => compile(model, slots, caps, &Focus::default(), meter)?.map(|compiled| Graphs {
            compiled,
            uncut: None,
        }),
    })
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
        detail += &format!(", because of {}", sentence_for_author(rules));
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
        let message = constraint.message.as_deref().unwrap_or_default();
        size += 100 + 16 * constraint.formula.len() + text.len() + message.len();
    }
    size + catalogue_size(&model.catalogue)
}

fn catalogue_size(catalogue: &Catalogue) -> usize {
    let entries = catalogue.ranges.len() + catalogue.defaults.len() + catalogue.rates().count();
    let mut size = 100 * entries + 4 * catalogue.unavailable.len();
    for table in &catalogue.tables {
        let texts = table.name.iter().chain(&table.message);
        size += 4 * table.rows().len();
        size += 200 + 4 * table.size() + texts.map(String::len).sum::<usize>();
    }
    for adjustment in &catalogue.adjustments {
        size += 300 + adjustment.name.len() + 32 * adjustment.when.formula.len();
    }
    size
}

fn display_size(display: &Display) -> usize {
    let texts = display.label.iter().chain(&display.description);
    let texts = texts.chain(display.extras.values());
    150 + texts.map(|text| 100 + text.len()).sum::<usize>()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::solve::testing::read;

    /// A or B, under a rule that B's weight decides.
    fn prepared(base: Option<&Prepared>, price: u32, weight: u32, unavailable: &str) -> Prepared {
        let model = read(&format!(
            r#"{{"root": {{"name": "R", "groups": [{{"kind": "or", "features": [
                {{"name": "A", "attributes": {{"price": {price}, "weight": 1}}}},
                {{"name": "B", "attributes": {{"weight": {weight}}}}}]}}]}},
              "constraints": ["sum(weight) <= 3"], "unavailable": [{unavailable}]}}"#
        ));
        Prepared::based_on(
            base,
            model,
            Flattening::default(),
            Caps::DEFAULT,
            &Meter::default(),
        )
        .unwrap()
    }

    fn count(prepared: &Prepared) -> String {
        let shape = &prepared.compiled().graph.shape;
        shape
            .count_paths(&shape.for_each_choice(true), &Meter::default())
            .to_string()
    }

    fn shares_graph(first: &Compiled, second: &Compiled) -> bool {
        Arc::ptr_eq(&first.graph.shape, &second.graph.shape)
    }

    #[test]
    fn new_numbers_skip_the_compiler_unless_a_rule_depends_on_them() {
        let base = prepared(None, 5, 2, "");
        assert_eq!(count(&base), "3");

        let repriced = prepared(Some(&base), 7, 2, "");
        assert!(shares_graph(repriced.compiled(), base.compiled()));

        let heavier = prepared(Some(&base), 5, 3, "");
        assert_eq!(count(&heavier), "2");

        let sold_out = prepared(Some(&base), 5, 2, r#""A""#);
        assert_eq!(count(&sold_out), "1");
        let restocked = prepared(Some(&sold_out), 5, 2, "");
        assert!(shares_graph(restocked.compiled(), base.compiled()));
    }
}
