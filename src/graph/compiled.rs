//! A compiled model, and the way to it from the best attempt.

use serde::{Deserialize, Serialize};

use super::amounts::Cube;
use super::attempts::{best_attempt, is_whole};
use super::dag::{Census, Graph};
use super::encode::Focus;
use super::measured::Measured;
use super::meter::Meter;
use super::partial::Uncompiled;
use super::row::Row;
use super::slots::Slots;
use super::tuning::SMALL;
use crate::model::{Caps, Code, Error, FeatureId, Model, Result};

/// A switch that is free to be either way doubles a configuration's paths. This many are allowed for.
const MOST_FREE_SWITCHES: usize = 4;

/// The valid configurations are the paths of `graph` that meet `rows` and, if there is a remainder, its clauses.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Compiled {
    pub graph: Graph,
    pub rows: Vec<Row>,
    /// With these rows too, each switch says just whether its inequality holds, so no configuration has two paths.
    /// A search has no need of them.
    pub converses: Vec<Row>,
    pub remainder: Option<Box<Remainder>>,
    /// The model is proven to have at most [`SMALL`] configurations.
    pub is_small: bool,
    /// More paths than a small model has are proven to meet the rows and the clauses.
    pub(super) has_many_paths: bool,
    /// It depends on the numbers and is quick to make, so it is not stored.
    #[serde(skip)]
    pub measured: Measured,
}

/// What a model has if it is only partly compiled.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Remainder {
    pub uncompiled: Uncompiled,
    /// The union of some restrictions.
    pub restricted: Graph,
}

impl Compiled {
    /// A graph whose every path is valid, given the rows.
    pub fn valid_graph(&self) -> &Graph {
        self.remainder
            .as_ref()
            .map_or(&self.graph, |remainder| &remainder.restricted)
    }

    /// About how many bytes it takes in memory, with this many attributes' columns made.
    pub fn size(&self, attributes: usize) -> usize {
        let remainder = self
            .remainder
            .iter()
            .map(|remainder| remainder.uncompiled.size() + remainder.restricted.size(attributes));
        let rows = self.rows.iter().chain(&self.converses);
        let rows = rows.map(|row| 16 * row.terms.len());
        let measured = self
            .measured
            .get()
            .map_or(0, |own| own.graph.size(attributes));
        self.graph.size(attributes) + measured + remainder.chain(rows).sum::<usize>()
    }

    /// The same without the model's unavailable features. It must be compiled whole. `None` if no path is left.
    pub fn available(&self, model: &Model, slots: &Slots, meter: &Meter) -> Option<Compiled> {
        let unavailable = model
            .catalogue
            .unavailable
            .iter()
            .flat_map(|&feature| slots.of(feature));
        let in_stock = Cube {
            included: Vec::new(),
            excluded: unavailable.map(|slot| slot.mark()).collect(),
        };
        let graph = self.graph.within(&[in_stock])?;
        let mut cut = Compiled {
            graph,
            rows: self.rows.clone(),
            converses: self.converses.clone(),
            remainder: None,
            is_small: self.is_small,
            has_many_paths: false,
            measured: Measured::default(),
        };
        cut.take_census(self.rows.len(), meter);
        Some(cut)
    }

    /// Finds out whether the model is small, given that it has at most this many switches.
    fn take_census(&mut self, switches: usize, meter: &Meter) {
        let most = most_paths(switches);
        let mut census = self.graph.census(most, &self.rows, meter);
        if let Some(remainder) = &self.remainder
            && census != Census::Few
        {
            // The three restrictions can overlap.
            census = remainder.restricted.census(3 * most, &self.rows, meter);
            if census == Census::Few && !remainder.uncompiled.has_at_most(most, meter) {
                census = Census::Unknown;
            }
        }
        self.is_small |= census == Census::Few;
        self.has_many_paths = census == Census::Many;
    }
}

/// How many paths a model with this many switches may have, and count as small.
pub(super) fn most_paths(switches: usize) -> u64 {
    SMALL << switches.min(MOST_FREE_SWITCHES)
}

/// `None` if the model is proven to have no valid configuration.
///
/// A focus on only some rules serves an explanation, which is not worth a remainder. It is an error if they leave one.
pub fn compile(
    model: &Model,
    slots: &Slots,
    caps: &Caps,
    focus: &Focus,
    meter: &Meter,
) -> Result<Option<Compiled>> {
    let repeated: Vec<FeatureId> = model
        .feature_ids()
        .filter(|&feature| model.is_repeated(feature))
        .collect();
    let Some(mut attempt) = best_attempt(model, slots, caps, focus, &repeated, meter)? else {
        return Ok(None);
    };
    let rows: Vec<Row> = std::mem::take(&mut attempt.encoding.rows)
        .into_iter()
        .map(|(_, row)| row)
        .collect();

    let converses = std::mem::take(&mut attempt.encoding.converses);
    let switches = attempt.encoding.switches.len();
    let mut compiled = if is_whole(&attempt) {
        let mut root = attempt
            .division
            .part(&attempt.payloads, &mut attempt.builder);
        root.nodes.extend(attempt.nodes.iter().flatten());
        Compiled {
            graph: attempt.builder.finish(&root),
            rows,
            converses,
            remainder: None,
            is_small: false,
            has_many_paths: false,
            measured: Measured::default(),
        }
    } else if focus.only.is_some() {
        return Err(Error::new(
            Code::Stopped,
            "these rules did not compile within the budget",
        ));
    } else {
        let mut uncompiled = Uncompiled::new(attempt, slots, &repeated, caps);
        let Some(restricted) = uncompiled.first_restrictions(meter)? else {
            return Ok(None);
        };
        let graph = uncompiled
            .relaxation(meter)
            .unwrap_or_else(|| restricted.clone());
        meter.stop.check()?;
        Compiled {
            graph,
            rows,
            converses,
            remainder: Some(Box::new(Remainder {
                uncompiled,
                restricted,
            })),
            is_small: false,
            has_many_paths: false,
            measured: Measured::default(),
        }
    };
    if focus.only.is_none() {
        compiled.take_census(switches, meter);
    }
    meter.stop.check()?;
    Ok(Some(compiled))
}
