//! The request of `solve`.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::basket::Basket;
use super::context::Context;
use super::demands::{Limit, LimitField, Quantity};
use super::objective::Objective;
use super::preferences::{AlternativesFields, TieBreakFields};
use super::solve_fields::{Gap, SolveFields};
use super::values::Span;
use super::wish::Wish;
use crate::api::options::{Algorithm, Filter};
use crate::formats::json::AtLeast;
use crate::graph::Meter;
use crate::model::{Caps, Model, Result, Stop};
use crate::solve;

/// What a configuration must meet, and what makes it the best. It is the request of
/// [`solve`](crate::CompiledModel::solve).
///
/// It settles, in this order: what must hold, the [wishes](Self::prefer), the [basket](Self::near), the objective, and
/// its [tie-breaks](Self::then_minimize).
///
/// Names are checked when the request meets a model. An error's pointer then names the field as JSON has it, such as
/// `/include/0`.
///
/// ```
/// use featurefit::SolveRequest;
///
/// let built = SolveRequest::new().maximize("range").limit("price", ..=900).include("Lights");
/// let read = SolveRequest::from_json(r#"{"maximize": "range", "limits": {"price": 900}, "include": ["Lights"]}"#)?;
/// # Ok::<(), featurefit::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SolveRequest {
    pub(super) fields: SolveFields,
    pub(super) context: Context,
}

impl SolveRequest {
    /// A request with no demands, and with an objective that is 0 for every configuration.
    pub fn new() -> SolveRequest {
        SolveRequest::default()
    }

    /// Reads the body of the HTTP route `solve`. Its numbers are kept digit for digit.
    ///
    /// # Errors
    ///
    /// If the text is not JSON, or a field is unknown, repeated or of the wrong kind.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<SolveRequest> {
        SolveRequest::parse(json.as_ref(), &Caps::LARGEST)
    }

    pub(crate) fn parse(json: &[u8], caps: &Caps) -> Result<SolveRequest> {
        let (fields, context) = Context::parse(json, caps, |root| root.read())?;
        Ok(SolveRequest { fields, context })
    }

    /// Asks for the highest value of the objective, in place of any earlier objective.
    pub fn maximize(mut self, objective: impl Into<Objective>) -> SolveRequest {
        self.edit().maximize = Some(objective.into().0);
        self.edit().minimize = None;
        self
    }

    /// Asks for the lowest value of the objective, in place of any earlier objective.
    pub fn minimize(mut self, objective: impl Into<Objective>) -> SolveRequest {
        self.edit().minimize = Some(objective.into().0);
        self.edit().maximize = None;
        self
    }

    /// Limits an attribute's total, in place of any earlier limit on it.
    pub fn limit(mut self, attribute: impl Into<String>, limit: impl Into<Limit>) -> SolveRequest {
        let limits = self.edit().limits.get_or_insert_default();
        limits.insert(attribute.into(), LimitField::new(limit.into()));
        self
    }

    /// Adds a feature that must be selected, at least once.
    pub fn include(mut self, feature: impl AsRef<str>) -> SolveRequest {
        let included = self.edit().include.get_or_insert_default();
        included.push(feature.as_ref());
        self
    }

    /// Adds a feature that must not be selected.
    pub fn exclude(mut self, feature: impl AsRef<str>) -> SolveRequest {
        let excluded = self.edit().exclude.get_or_insert_default();
        excluded.push(feature.as_ref());
        self
    }

    /// Sets how many instances of a feature there are in all, in place of any earlier count of it.
    pub fn count(mut self, feature: impl Into<String>, range: RangeInclusive<u32>) -> SolveRequest {
        let counts = self.edit().counts.get_or_insert_default();
        counts.insert(feature.into(), Quantity::new(range));
        self
    }

    /// Sets the values that a feature with a range may have, in place of any earlier ones. `6..=6` is exactly 6.
    ///
    /// While the feature is not selected, its value is 0.
    pub fn value(mut self, feature: impl Into<String>, span: impl Into<Limit>) -> SolveRequest {
        let values = self.edit().values.get_or_insert_default();
        values.insert(feature.into(), Span::new(span.into()));
        self
    }

    /// Adds a wish, which is kept if it can be, beside the earlier ones that are kept. A request may have 200.
    pub fn prefer(mut self, wish: Wish) -> SolveRequest {
        let wishes = self.edit().prefer.get_or_insert_default();
        wishes.push(wish.into_fields());
        self
    }

    /// Asks for the fewest changes to a basket, and then for the fewest steps in its values and counts.
    pub fn near(mut self, basket: Basket) -> SolveRequest {
        self.edit().near = Some(basket.0);
        self
    }

    /// Allows this many changes to the basket of [`near`](Self::near), and minimises neither them nor the steps.
    pub fn max_changes(mut self, most: u32) -> SolveRequest {
        self.edit().max_changes = Some(most);
        self
    }

    /// Breaks the ties that are left by the highest value of another objective. A request may have 8 tie-breaks.
    pub fn then_maximize(self, objective: impl Into<Objective>) -> SolveRequest {
        self.then(TieBreakFields {
            maximize: Some(objective.into().0),
            minimize: None,
        })
    }

    /// Breaks the ties that are left by the lowest value of another objective. A request may have 8 tie-breaks.
    pub fn then_minimize(self, objective: impl Into<Objective>) -> SolveRequest {
        self.then(TieBreakFields {
            maximize: None,
            minimize: Some(objective.into().0),
        })
    }

    fn then(mut self, tie_break: TieBreakFields) -> SolveRequest {
        self.edit().then.get_or_insert_default().push(tie_break);
        self
    }

    /// Asks for up to `count` more products, at most 20. Each is the next best whose selection differs from every
    /// earlier one in at least `differ` features.
    pub fn alternatives(mut self, count: u32, differ: u32) -> SolveRequest {
        self.edit().alternatives = Some(AlternativesFields {
            count: count.into(),
            differ: Some(AtLeast(differ.into())),
        });
        self
    }

    /// Chooses the algorithm. The default is [`Algorithm::Auto`].
    pub fn algorithm(mut self, algorithm: Algorithm) -> SolveRequest {
        self.edit().algorithm = Some(algorithm);
        self
    }

    /// Chooses the MMKP that a cached algorithm runs on. The default is the model's first.
    pub fn filter(mut self, filter: Filter) -> SolveRequest {
        self.edit().filter = Some(filter);
        self
    }

    /// Lets the search end once it has proven this relative gap. The default is 0.001, and 0 asks for the optimum.
    pub fn gap(mut self, gap: f64) -> SolveRequest {
        self.edit().gap = Some(Gap(gap));
        self
    }

    /// Keeps improving until the gap is proven or this much time has passed, in whole milliseconds.
    ///
    /// Without it the search has a budget of steps, which gives the same answer on every machine.
    pub fn time_limit(mut self, limit: Duration) -> SolveRequest {
        self.edit().time_limit_ms = Some(limit.as_millis().try_into().unwrap_or(u64::MAX));
        self
    }

    /// Ends the search once `stop` asks for it. As at a time limit, the answer is the best found so far.
    pub fn until(mut self, stop: Stop) -> SolveRequest {
        self.context.stop = stop;
        self
    }

    fn edit(&mut self) -> &mut SolveFields {
        self.context.forget_text();
        &mut self.fields
    }

    pub(crate) fn meter(&self) -> Meter {
        self.context.meter()
    }

    pub(crate) fn resolve(&self, model: &Model, caps: &Caps) -> Result<solve::Request> {
        let resolved = self.fields.resolve(model, caps);
        resolved.map_err(|error| self.context.locate(error))
    }
}
