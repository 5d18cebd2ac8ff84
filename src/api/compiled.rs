//! A compiled model, and the way of each request through the engine.

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use super::answer::{
    CheckAnswer, Preview, PreviewAnswer, PropagateAnswer, SolveAnswer, TradeoffAnswer,
    ValidateAnswer,
};
use super::request::{
    PreviewRequest, PropagateRequest, SolveRequest, TradeoffRequest, ValidateRequest,
};
use crate::formats;
use crate::graph::Meter;
use crate::model::{Place, Result, Stop, Warning};
use crate::solve::{self, Prepared};

/// A model that is ready for requests. [`Model::compile`](crate::Model::compile) makes one.
///
/// It never changes, so any number of threads can ask of it at once. A clone shares its memory. Each request runs on
/// the calling thread, and its answer borrows names from the model.
#[derive(Clone)]
pub struct CompiledModel {
    pub(crate) prepared: Arc<Prepared>,
    /// The format that it was read from.
    pub(crate) format: &'static str,
    warnings: Arc<Vec<Warning>>,
}

impl CompiledModel {
    pub(crate) fn new(
        prepared: Arc<Prepared>,
        format: &'static str,
        warnings: Vec<Warning>,
    ) -> CompiledModel {
        CompiledModel {
            prepared,
            format,
            warnings: warnings.into(),
        }
    }

    /// Finds the best configuration that it can, and a bound that no configuration beats.
    ///
    /// With no time limit and no stop, the same model and request always get the same answer, apart from its `stats`.
    ///
    /// # Errors
    ///
    /// If the request names what the model lacks, or exceeds the caps. A request that nothing
    /// satisfies is no error: its answer is [`Status::Infeasible`](crate::Status::Infeasible).
    pub fn solve(&self, request: &SolveRequest) -> Result<SolveAnswer<'_>> {
        let started = Instant::now();
        let prepared = &*self.prepared;
        let resolved = request.resolve(&prepared.model, &prepared.caps)?;
        self.check_filter(&resolved)?;
        let answer = solve::solve(prepared, &resolved, &request.meter())?;
        Ok(SolveAnswer::new(
            &prepared.model,
            &resolved,
            answer,
            started,
        ))
    }

    /// Tells what choosing each of some features would lead to: the "from 1,240" beside an option.
    ///
    /// # Errors
    ///
    /// As for [`solve`](Self::solve).
    pub fn preview(&self, request: &PreviewRequest) -> Result<PreviewAnswer<'_>> {
        let prepared = &*self.prepared;
        let (resolved, features) = request.resolve(&prepared.model, &prepared.caps)?;
        self.check_filter(&resolved)?;
        let previews = solve::preview(prepared, &resolved, &features, &request.meter())?;
        let named = |(feature, own)| Preview::new(&prepared.model, &resolved, feature, own);
        Ok(PreviewAnswer {
            previews: features.into_iter().zip(previews).map(named).collect(),
        })
    }

    /// Tells what a partial selection forces and forbids.
    ///
    /// # Errors
    ///
    /// If the request names what the model lacks. Choices that clash are no error: the answer has their conflict.
    pub fn propagate(&self, request: &PropagateRequest) -> Result<PropagateAnswer<'_>> {
        let model = &self.prepared.model;
        let demands = request.resolve(model)?;
        let outcome = solve::propagate(&self.prepared, &demands, &request.meter());
        Ok(match outcome {
            Ok(propagation) => PropagateAnswer::consistent(model, &propagation),
            Err(conflict) => PropagateAnswer::inconsistent(model, *conflict),
        })
    }

    /// Tells whether a full selection is valid, and what it breaks.
    ///
    /// # Errors
    ///
    /// If the request names what the model lacks, or nests its instances wrongly. Also if it gives only counts, and
    /// the search for a valid arrangement of them runs out or is stopped.
    pub fn validate(&self, request: &ValidateRequest) -> Result<ValidateAnswer<'_>> {
        let model = &self.prepared.model;
        let resolved = request.resolve(model)?;
        let meter = request.meter();
        let outcome = solve::validate(
            &self.prepared,
            resolved.selections,
            &resolved.counts,
            resolved.values,
            &resolved.limits,
            &meter,
        );
        if outcome.is_err() {
            meter.stop.check()?;
        }
        Ok(ValidateAnswer::new(model, outcome?))
    }

    /// Finds the best configurations along a range of one limit.
    ///
    /// # Errors
    ///
    /// As for [`solve`](Self::solve), and if the request has no objective.
    pub fn tradeoff(&self, request: &TradeoffRequest) -> Result<TradeoffAnswer<'_>> {
        let started = Instant::now();
        let prepared = &*self.prepared;
        let (resolved, sweep) = request.resolve(&prepared.model, &prepared.caps)?;
        self.check_filter(&resolved)?;
        let tradeoff = solve::tradeoff(prepared, &resolved, sweep, &request.meter())?;
        Ok(TradeoffAnswer::new(
            &prepared.model,
            &resolved,
            tradeoff,
            started,
        ))
    }

    /// Looks for dead features, optional ones that are forced, adjustments that never apply, and defaults that clash.
    ///
    /// The model is judged as if nothing were unavailable. One that is partly compiled or has arithmetic constraints
    /// takes searches, which have a budget of some seconds.
    ///
    /// # Errors
    ///
    /// Only if the model is partly compiled and has unavailable features, since it is then compiled again: as for
    /// [`Model::compile`](crate::Model::compile).
    pub fn check(&self) -> Result<CheckAnswer<'_>> {
        self.check_until(Stop::default())
    }

    /// As [`check`](Self::check), unless `stop` ends the work. What is left is then undecided.
    ///
    /// # Errors
    ///
    /// As for `check`, and [`Code::Stopped`](crate::Code::Stopped) if it was still compiling.
    pub fn check_until(&self, stop: Stop) -> Result<CheckAnswer<'_>> {
        let report = solve::check(&self.prepared, &Meter::new(stop))?;
        Ok(CheckAnswer::new(&self.prepared.model, report))
    }

    fn check_filter(&self, request: &solve::Request) -> Result<()> {
        match self.prepared.mmkp(request.filter) {
            Ok(_) => Ok(()),
            Err(error) => Err(error.at(Place::pointer("/filter"))),
        }
    }

    /// The features' names, in the file's order, depth first.
    pub fn features(&self) -> impl ExactSizeIterator<Item = &str> {
        self.prepared.model.names.iter().map(|name| &**name)
    }

    /// What a customer should see in place of a feature's name, if the model says.
    pub fn label(&self, feature: &str) -> Option<&str> {
        let model = &self.prepared.model;
        model.label_of(model.names.get_index_of(feature)?.into())
    }

    /// The numeric attributes' names, in alphabetical order.
    pub fn attributes(&self) -> impl ExactSizeIterator<Item = &str> {
        let names = &self.prepared.model.attributes.names;
        names.iter().map(String::as_str)
    }

    /// An attribute's unit, such as `€`, if the model gives one.
    pub fn unit(&self, attribute: &str) -> Option<&str> {
        self.prepared.model.units.get(attribute).map(String::as_str)
    }

    /// The warnings from reading the model, and then those from compiling it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// As [`Model::to_json`](crate::Model::to_json).
    pub fn to_json(&self) -> String {
        formats::to_json(&self.prepared.model)
    }

    /// As [`Model::to_uvl`](crate::Model::to_uvl).
    pub fn to_uvl(&self) -> String {
        formats::to_uvl(&self.prepared.model)
    }
}

impl fmt::Debug for CompiledModel {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("CompiledModel")
            .field("name", &self.prepared.model.name)
            .field("features", &self.prepared.model.features.len())
            .finish_non_exhaustive()
    }
}
