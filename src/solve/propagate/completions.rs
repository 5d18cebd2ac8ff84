//! The configurations that agree with a user's decisions, as a part of the graph.

use std::borrow::Cow;
use std::collections::BTreeMap;

use num_bigint::BigUint;

use crate::graph::{Allowed, Built, ChoiceId, Compiled, Cube, Graph, Mark, Meter, Row};
use crate::model::{AttributeId, Decimal, FeatureId, IdSlice, IdVec};
use crate::solve::lower::{Query, StepSpan, lower};
use crate::solve::optimise::Feasibility;
use crate::solve::prepared::Prepared;
use crate::solve::request::{Demands, Limit, Objective, Side};
use crate::solve::tuning::propagation::{GROWTH_FACTOR, LARGEST_GROWTH};

/// Every completion is a path of allowed choices, and each allowed choice is on such a path.
pub struct Completions<'a> {
    prepared: &'a Prepared,
    graph: Cow<'a, Graph>,
    allowed: Allowed,
    /// Features that every completion has, though the graph may not show it.
    present: Vec<FeatureId>,
    /// Every such path is a completion too. Otherwise some break a row, or a clause that did not compile.
    is_exact: bool,
    /// Some paths may break a row.
    pub has_rows: bool,
}

impl<'a> Completions<'a> {
    /// `None` if there are proven to be none. The decisions have no limits.
    pub fn new(
        prepared: &'a Prepared,
        decisions: &Demands,
        meter: &Meter,
    ) -> Option<Completions<'a>> {
        let model = &prepared.model;
        let compiled = prepared.compiled();
        let objective = Objective::default();
        let exact = prepared.derived.exact.as_ref();
        let (graph, rows) = match exact {
            Some(exact) => (exact, &[][..]),
            None => (&compiled.graph, &compiled.rows[..]),
        };
        let has_clauses = exact.is_none() && compiled.remainder.is_some();
        let mut query = lower(model, &prepared.slots, rows, &objective, decisions)?;
        let mut graph = absorb_rows(graph, decisions, &mut query)?;
        if !has_clauses && !query.rows.is_empty() {
            match with_all_rows(&graph, &query, exact.is_none().then_some(compiled), meter) {
                Built::Graph(narrowed) => {
                    graph = Cow::Owned(narrowed);
                    query.rows.clear();
                }
                Built::Empty => return None,
                Built::TooHard => {}
            }
        }
        let demanded = decisions.as_counts().filter(|count| count.min > 0);
        let mut present: Vec<FeatureId> = demanded.map(|count| count.feature).collect();
        if has_clauses && let Some(clauses) = query.pinned_clauses(compiled, meter) {
            let is_repeated = |&feature: &FeatureId| model.is_repeated(feature);
            let backbone = clauses.backbone(model.feature_ids().filter(is_repeated))?;
            query.included.extend(backbone.included);
            query.excluded.extend(backbone.excluded);
            present.extend(backbone.present);
        }
        let mut allowed = query.allowed_in(&graph)?;
        if !query.rows.is_empty()
            && prepared.probe(meter).feasibility(decisions) == Feasibility::Infeasible
        {
            return None;
        }
        for row in &query.rows {
            if !narrow_to_row(&graph, &mut allowed, row) {
                return None;
            }
        }
        Some(Completions {
            prepared,
            graph,
            allowed,
            present,
            is_exact: query.rows.is_empty() && !has_clauses,
            has_rows: !query.rows.is_empty(),
        })
    }

    /// The features of all completions.
    pub fn forced(&self) -> IdVec<FeatureId, bool> {
        let feature_of = |mark| self.prepared.slots.feature_of_mark(mark);
        let count = self.prepared.model.features.len();
        let mut is_forced = self.graph.unavoidable(&self.allowed, feature_of, count);
        for &feature in &self.present {
            is_forced[feature] = true;
        }
        is_forced
    }

    /// The features of any completion.
    pub fn possible(&self) -> IdVec<FeatureId, bool> {
        self.features_of(|choice| self.allowed[choice])
    }

    /// The features of the completions that meet one side of the limit. `None` if that rules out no choice.
    ///
    /// `worst_total` is the completions' furthest total on that side.
    pub fn possible_within(
        &self,
        limit: &Limit,
        side: Side,
        worst_total: i64,
    ) -> Option<IdVec<FeatureId, bool>> {
        let model = &self.prepared.model;
        let ceiling = limit.ceiling(model, side);
        if side.sign() * worst_total <= ceiling {
            return None;
        }
        let shape = &self.graph.shape;
        let can_be_met = !limit.units(model).is_empty();
        // The search is for a greatest total, so both sides of the inequality are negated.
        let best = shape.best_through(self.column(limit.attribute), -side.sign(), &self.allowed);
        let fits = |choice: ChoiceId| can_be_met && best[choice] >= -ceiling;
        let is_ruled_out = |choice: ChoiceId| self.allowed[choice] && !fits(choice);
        let has_effect = shape.all_choices().any(is_ruled_out);
        has_effect.then(|| self.features_of(fits))
    }

    /// Each attribute's least and greatest total.
    pub fn ranges(&self) -> IdVec<AttributeId, (i64, i64)> {
        let attributes = self.prepared.model.attributes.ids();
        let columns: Vec<_> = attributes.map(|attribute| self.column(attribute)).collect();
        self.graph.shape.ranges(&columns, &self.allowed).into()
    }

    /// Each range's least and greatest value, over the completions that select its feature.
    pub fn values(&self, meter: &Meter) -> BTreeMap<FeatureId, (Decimal, Decimal)> {
        let Prepared { model, slots, .. } = self.prepared;
        let mut values = BTreeMap::new();
        for (feature, steps) in self
            .graph
            .reachable_steps(&slots.catalogue, &self.allowed, meter)
        {
            let range = &model.catalogue.ranges[&feature];
            // A relaxation can lack the clauses that end a range.
            let last = range.last_step().min(*steps.end());
            values.insert(
                feature,
                (range.value(last.min(*steps.start())), range.value(last)),
            );
        }
        values
    }

    /// `None` if the paths are not all completions, or if the work was cut short.
    pub fn count(&self, meter: &Meter) -> Option<BigUint> {
        let shape = &self.graph.shape;
        let count = self
            .is_exact
            .then(|| shape.count_paths(&self.allowed, meter));
        count.filter(|_| !meter.is_interrupted() && !meter.stop.is_requested())
    }

    fn column(&self, attribute: AttributeId) -> &IdSlice<ChoiceId, i64> {
        let Prepared { model, slots, .. } = self.prepared;
        self.graph.attribute(model, slots, attribute)
    }

    fn features_of(&self, is_taken: impl Fn(ChoiceId) -> bool) -> IdVec<FeatureId, bool> {
        let feature_of = |mark| self.prepared.slots.feature_of_mark(mark);
        let count = self.prepared.model.features.len();
        self.graph.reachable(is_taken, feature_of, count)
    }
}

/// Moves rows from the query into the graph: those of spans of values, and those that ask for at least one of some
/// marks. `None` if no path is left.
fn absorb_rows<'a>(
    graph: &'a Graph,
    decisions: &Demands,
    query: &mut Query,
) -> Option<Cow<'a, Graph>> {
    let largest = LARGEST_GROWTH + GROWTH_FACTOR * graph.shape.size();
    let mut narrowed = Cow::Borrowed(graph);
    for demand in &decisions.values {
        let span = StepSpan::new(query.model, query.slots, demand)?;
        let rows = span.rows();
        if !rows.is_empty() && narrowed.shape.size() < largest {
            narrowed = Cow::Owned(narrowed.within(&span.cubes())?);
            query.rows.retain(|row| !rows.contains(row));
        }
    }
    for row in std::mem::take(&mut query.rows) {
        // The model's own rows can have switches, which would be counted as configurations.
        let is_of_request = matches!(row, Cow::Owned(_));
        if is_of_request && asks_for_any(&row) && narrowed.shape.size() < largest {
            let marks: Vec<Mark> = row.terms.iter().map(|&(mark, _)| mark).collect();
            narrowed = Cow::Owned(narrowed.with_any_of(&marks)?);
        } else {
            query.rows.push(row);
        }
    }
    Some(narrowed)
}

/// The paths that meet the query's pins and rows. `compiled` is given if its rows are among those.
///
/// The pins go first, since rows that are too much for the whole graph may fit into what the pins leave.
fn with_all_rows(
    graph: &Graph,
    query: &Query,
    compiled: Option<&Compiled>,
    meter: &Meter,
) -> Built {
    let pins = Cube {
        included: query.included.clone(),
        excluded: query.excluded.clone(),
    };
    let Some(pinned) = graph.within(&[pins]) else {
        return Built::Empty;
    };
    let converses = compiled.iter().flat_map(|compiled| &compiled.converses);
    let rows = query.rows.iter().map(Cow::as_ref).chain(converses);
    let was_too_hard = compiled.is_some_and(|compiled| !compiled.rows.is_empty());
    pinned.narrowed(&Vec::from_iter(rows.cloned()), was_too_hard, meter)
}

fn asks_for_any(row: &Row) -> bool {
    row.max == -1 && row.terms.iter().all(|&(_, factor)| factor == -1)
}

/// Forbids the choices whose every path breaks the row. Returns whether a path is left.
fn narrow_to_row(graph: &Graph, allowed: &mut Allowed, row: &Row) -> bool {
    let shape = &graph.shape;
    let column = graph.column(|mark| row.factor(mark));
    let negated_least = shape.best_through(&column, -1, allowed);
    for (is_allowed, negated_least) in allowed.iter_mut().zip(negated_least) {
        *is_allowed &= negated_least >= -row.max;
    }
    shape.demand(allowed, shape.for_each_choice(0), 0)
}
