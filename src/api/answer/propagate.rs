//! The answer of `propagate`.

use serde::Serialize;

use super::conflict::Conflict;
use super::named::{ByName, names};
use crate::model::{Decimal, Model};
use crate::solve::{self, Propagation, State};

/// What a partial selection forces and forbids. A completion is a valid configuration that agrees with it.
///
/// If the selection is not consistent, all but `conflict` is `null` (`None` in Rust).
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct PropagateAnswer<'a> {
    /// While `complete` is false, true means only that no conflict was found.
    pub consistent: bool,
    /// Why the selection is not consistent.
    #[cfg_attr(feature = "server", schema(required))]
    pub conflict: Option<Conflict<'a>>,
    /// In every valid completion, the request's own choices included.
    #[cfg_attr(feature = "server", schema(required))]
    pub selected: Option<Vec<&'a str>>,
    /// In no valid completion.
    #[cfg_attr(feature = "server", schema(required))]
    pub deselected: Option<Vec<&'a str>>,
    /// All other features. While `complete` is false, some may in truth be forced or impossible.
    #[cfg_attr(feature = "server", schema(required))]
    pub open: Option<Vec<&'a str>>,
    /// The open features that a single minimum or maximum rules out: every completion with the feature breaks it.
    #[cfg_attr(feature = "server", schema(required))]
    pub over_limit: Option<Vec<&'a str>>,
    /// For each attribute, the range of its total over the completions.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, Range>>, required))]
    pub ranges: Option<ByName<'a, Range>>,
    /// For each feature with a range that can still be selected, its values over the completions that select it.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, Range>>, required))]
    pub values: Option<ByName<'a, Range>>,
    /// The number of completions, in decimal.
    #[cfg_attr(feature = "server", schema(required))]
    pub count: Option<String>,
    /// Whether all of this is exact. It is on a model of at most 65,536 configurations, unless its upload could neither
    /// list nor compile them within its budget of work. On a larger model it can be false if the model is partly compiled,
    /// or if a sum in a rule or in `counts` is too large for the graph.
    ///
    /// False promises only this. Each feature in `selected`, `deselected` and `over_limit` belongs there, but `open` may
    /// have some that are in truth forced or impossible. No completion lies outside `ranges` and `values`, but their ends
    /// may be out of reach, and `values` may name a feature that cannot be selected. `count` is `null`.
    #[cfg_attr(feature = "server", schema(required))]
    pub complete: Option<bool>,
}

/// No completion lies outside it. If the answer is `complete`, some completion reaches each end; otherwise none may.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Range {
    /// No completion has less.
    #[cfg_attr(feature = "server", schema(value_type = f64))]
    pub min: Decimal,
    /// No completion has more.
    #[cfg_attr(feature = "server", schema(value_type = f64))]
    pub max: Decimal,
}

impl<'a> PropagateAnswer<'a> {
    pub(crate) fn consistent(model: &'a Model, found: &Propagation) -> PropagateAnswer<'a> {
        PropagateAnswer {
            consistent: true,
            conflict: None,
            selected: Some(in_states(model, found, &[State::Selected])),
            deselected: Some(in_states(model, found, &[State::Deselected])),
            open: Some(in_states(model, found, &[State::Open, State::OverLimit])),
            over_limit: Some(in_states(model, found, &[State::OverLimit])),
            ranges: Some(ranges(model, found)),
            values: Some(values(model, found)),
            count: found.count.as_ref().map(ToString::to_string),
            complete: Some(found.count.is_some()),
        }
    }

    pub(crate) fn inconsistent(model: &'a Model, conflict: solve::Conflict) -> PropagateAnswer<'a> {
        PropagateAnswer {
            consistent: false,
            conflict: Some(Conflict::new(model, conflict)),
            selected: None,
            deselected: None,
            open: None,
            over_limit: None,
            ranges: None,
            values: None,
            count: None,
            complete: None,
        }
    }
}

fn in_states<'a>(model: &'a Model, found: &Propagation, states: &[State]) -> Vec<&'a str> {
    let all = found.states.iter_enumerated();
    let matching = all.filter(|(_, state)| states.contains(state));
    names(model, matching.map(|(feature, _)| feature))
}

fn values<'a>(model: &'a Model, found: &Propagation) -> ByName<'a, Range> {
    let values = found.values.iter();
    ByName::new(values.map(|(&feature, &(min, max))| (model.name_of(feature), Range { min, max })))
}

fn ranges<'a>(model: &'a Model, found: &Propagation) -> ByName<'a, Range> {
    let attributes = &model.attributes;
    ByName::new(
        found
            .ranges
            .iter_enumerated()
            .map(|(attribute, &(min, max))| {
                let range = Range {
                    min: attributes.decimal(attribute, min),
                    max: attributes.decimal(attribute, max),
                };
                (attributes.name(attribute), range)
            }),
    )
}
