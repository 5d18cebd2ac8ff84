//! The request of `preview`.

use super::context::{Context, check_length};
use super::names::Names;
use super::solve::SolveRequest;
use super::solve_fields::PreviewFields;
use crate::graph::Meter;
use crate::model::{Caps, FeatureId, Model, Result, Stop};
use crate::solve;

/// Enough for every option of a very large range, and an answer of a few megabytes.
const MOST_PREVIEWS: usize = 20_000;

/// A solve request, and the features to include in turn. It is the request of
/// [`preview`](crate::CompiledModel::preview).
///
/// The solve request's time limit and stop cover all the previews. Its alternatives play no part.
#[derive(Clone, Debug)]
#[must_use]
pub struct PreviewRequest {
    request: SolveRequest,
    features: Names,
}

impl PreviewRequest {
    /// Solves `request` once for each of up to 20,000 features, with that feature included as well.
    pub fn new(
        mut request: SolveRequest,
        features: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> PreviewRequest {
        request.context.forget_text();
        let features = features.into_iter().collect();
        PreviewRequest { request, features }
    }

    /// Reads the body of the HTTP route `preview`.
    ///
    /// # Errors
    ///
    /// As for [`SolveRequest::from_json`].
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<PreviewRequest> {
        PreviewRequest::parse(json.as_ref(), &Caps::LARGEST)
    }

    pub(crate) fn parse(json: &[u8], caps: &Caps) -> Result<PreviewRequest> {
        let (fields, context) = Context::parse(json, caps, |root| root.read::<PreviewFields>())?;
        let (fields, features) = fields.split();
        let request = SolveRequest { fields, context };
        Ok(PreviewRequest { request, features })
    }

    /// Ends the call once `stop` asks for it. The previews that it has not reached are unknown.
    pub fn until(mut self, stop: Stop) -> PreviewRequest {
        self.request.context.stop = stop;
        self
    }

    pub(crate) fn meter(&self) -> Meter {
        self.request.meter()
    }

    pub(crate) fn resolve(
        &self,
        model: &Model,
        caps: &Caps,
    ) -> Result<(solve::Request, Vec<FeatureId>)> {
        let request = self.request.resolve(model, caps)?;
        let features = check_length("features", self.features.len(), MOST_PREVIEWS)
            .and_then(|()| self.features.resolve_each(model, "features"))
            .map_err(|error| self.request.context.locate(error))?;
        Ok((request, features))
    }
}
