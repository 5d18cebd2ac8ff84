//! A model that has been read, and can be exported or compiled.

use std::fmt;

use super::compiled::CompiledModel;
use super::options::filter_named;
use super::request::SolveRequest;
use crate::formats::{self, Base, Fetch, FlattenOptions, Loaded, Opened};
use crate::graph::Meter;
use crate::mmkp::Flattening;
use crate::model::{self, AttributeId, Caps, Place, Result, Stop, Warning};
use crate::solve::{self, Prepared};

const PARTLY_COMPILED: &str = "the model is only partly compiled, so solves take longer and their gaps may be wider; \
                               time_limit_ms narrows them";

/// A feature model as its author wrote it. [`Source::read`](crate::Source::read) makes one.
///
/// It can be exported as it is. To ask anything of it, [`compile`](Self::compile) it.
pub struct Model {
    pub(crate) loaded: Loaded,
    caps: Caps,
    /// The model whose rules it keeps.
    base: Option<CompiledModel>,
}

impl Model {
    pub(crate) fn read(
        opened: Opened,
        base: Option<CompiledModel>,
        fetch: Fetch,
        stop: &Stop,
    ) -> Result<Model> {
        let caps = opened.caps();
        let rules = base.as_ref().map(|base| Base {
            model: &base.prepared.model,
            format: base.format,
        });
        let loaded = formats::read(opened, rules, fetch, stop)?;
        Ok(Model { loaded, caps, base })
    }

    /// For a model that was built in memory.
    pub(crate) fn generated(model: model::Model) -> Model {
        let loaded = Loaded {
            model,
            format: "json",
            flatten: None,
            warnings: Vec::new(),
            is_public: false,
        };
        Model {
            loaded,
            caps: Caps::DEFAULT,
            base: None,
        }
    }

    /// The format that it was read from, such as `uvl` or `featureide`. With a base, it is the base's.
    pub fn format(&self) -> &'static str {
        self.loaded.format
    }

    /// What was guessed, rounded or skipped in reading it.
    pub fn warnings(&self) -> &[Warning] {
        &self.loaded.warnings
    }

    /// The model in featurefit's JSON, which reads back with the same meaning.
    pub fn to_json(&self) -> String {
        formats::to_json(&self.loaded.model)
    }

    /// The model as one UVL file, which reads back with the same meaning.
    pub fn to_uvl(&self) -> String {
        formats::to_uvl(&self.loaded.model)
    }

    /// The model and the request as an integer program in the LP format, for a general solver.
    ///
    /// # Errors
    ///
    /// If the request is wrong for this model, or the program would exceed the caps.
    pub fn to_lp(&self, request: &SolveRequest) -> Result<String> {
        let model = &self.loaded.model;
        solve::to_lp(model, &request.resolve(model, &self.caps)?, &self.caps)
    }

    /// Does the work that all requests share. For a large or tightly constrained model it takes seconds.
    ///
    /// # Errors
    ///
    /// [`Code::VoidModel`](crate::Code::VoidModel), naming the rules that clash, if no configuration is valid. Also if
    /// the model exceeds the caps, or the `flatten` field of its JSON is wrong.
    pub fn compile(self) -> Result<CompiledModel> {
        self.compile_until(Stop::default())
    }

    /// As [`compile`](Self::compile), unless `stop` ends the work.
    ///
    /// # Errors
    ///
    /// As for `compile`, and [`Code::Stopped`](crate::Code::Stopped).
    pub fn compile_until(self, stop: Stop) -> Result<CompiledModel> {
        let base = self.base.as_ref().map(|base| &*base.prepared);
        let flattening = match (&self.loaded.flatten, base) {
            (Some(given), _) => self.flattening(given)?,
            (None, Some(base)) => self.flattening_of(base),
            (None, None) => self.flattening(&FlattenOptions::default())?,
        };
        let mut warnings = self.loaded.warnings;
        let meter = Meter::new(stop);
        let prepared = Prepared::based_on(base, self.loaded.model, flattening, self.caps, &meter)?;
        if prepared.compiled().remainder.is_some() {
            warnings.push(Warning::new("partly_compiled", PARTLY_COMPILED));
        }
        // A base has had these warnings, and new prices must be quick. DIMACS can say "always" and "never" only
        // in clauses, so there they are no slip.
        if base.is_none() && self.loaded.format != "dimacs" {
            warnings.extend(solve::quick_warnings(&prepared, &meter));
        }
        Ok(CompiledModel::new(
            prepared.into(),
            self.loaded.format,
            warnings,
        ))
    }

    /// The `flatten` field, with its names resolved and its defaults filled in.
    fn flattening(&self, given: &FlattenOptions) -> Result<Flattening> {
        let usual = Flattening::default();
        let mut filters = Vec::new();
        for (name, place) in &given.filters {
            let filter = filter_named(name).map_err(|error| error.at(place.clone()))?;
            if !filters.contains(&filter) {
                filters.push(filter);
            }
        }
        if filters.is_empty() {
            filters = usual.filters;
        }
        let resources = given.resources.as_ref().map(|names| self.attributes(names));
        let value = given.value.as_ref().map(|name| self.attribute(name));
        Ok(Flattening {
            k: given.k.unwrap_or(usual.k.min(self.caps.k)),
            filters,
            resources: resources.transpose()?,
            value: value.transpose()?,
            seed: given.seed.unwrap_or(usual.seed),
        })
    }

    /// The base's. Its attributes are found again by name, since a new one shifts their numbers.
    fn flattening_of(&self, base: &Prepared) -> Flattening {
        let own = |&attribute: &AttributeId| {
            let name = base.model.attributes.name(attribute);
            self.loaded.model.attributes.find(name).ok()
        };
        let all_own = |attributes: &Vec<AttributeId>| attributes.iter().filter_map(own).collect();
        let inherited = &base.flattening;
        Flattening {
            k: inherited.k.min(self.caps.k),
            filters: inherited.filters.clone(),
            value: inherited.value.as_ref().and_then(own),
            resources: inherited.resources.as_ref().map(all_own),
            seed: inherited.seed,
        }
    }

    fn attribute(&self, (name, place): &(String, Place)) -> Result<AttributeId> {
        let found = self.loaded.model.attributes.find(name);
        found.map_err(|error| error.at(place.clone()))
    }

    /// Each once, in the model's order.
    fn attributes(&self, names: &[(String, Place)]) -> Result<Vec<AttributeId>> {
        let found = names.iter().map(|name| self.attribute(name));
        let mut attributes = found.collect::<Result<Vec<_>>>()?;
        attributes.sort_unstable();
        attributes.dedup();
        Ok(attributes)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Model")
            .field("name", &self.loaded.model.name)
            .field("features", &self.loaded.model.features.len())
            .finish_non_exhaustive()
    }
}
