//! A full selection with its `instances`, which nest as deep as cardinalities do. It is kept flat, so nothing recurses.

use indexmap::IndexMap;
use serde::Deserialize;

use super::context::under;
use super::names::Names;
use crate::formats::json::{Raw, Value};
use crate::model::{Error, FeatureId, Model, Result, shown};
use crate::solve;

/// One instance of a feature that has a cardinality.
#[derive(Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(as = Instance))]
#[serde(deny_unknown_fields)]
pub struct InstanceFields {
    /// Each name below the instance, once.
    #[cfg_attr(feature = "server", schema(value_type = Option<Vec<String>>))]
    pub(super) selected: Option<Names>,
    /// The same for the outermost features below it that have a cardinality.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, Vec<InstanceFields>>>, no_recursion))]
    pub(super) instances: Option<IndexMap<String, Vec<Raw>>>,
}

/// The features that a whole configuration selects, or that one instance selects below itself.
///
/// ```
/// use featurefit::Selection;
///
/// // Two cameras, of which the first has a zoom.
/// let cameras = [Selection::new(["Zoom"]), Selection::default()];
/// let selection = Selection::new(["System", "Camera", "Zoom"]).instances("Camera", cameras);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Selection {
    /// The whole comes first, and each instance after the one that holds it.
    parts: Vec<Part>,
}

/// The whole, or one instance.
#[derive(Clone, Debug, Default)]
struct Part {
    selected: Names,
    lists: Vec<InstanceList>,
}

#[derive(Clone, Debug)]
struct InstanceList {
    feature: String,
    /// Positions in `Selection::parts`.
    instances: Vec<usize>,
}

/// Selects nothing.
impl Default for Selection {
    fn default() -> Selection {
        Selection {
            parts: vec![Part::default()],
        }
    }
}

impl Selection {
    /// Selects these features. Nothing is implied, so a valid whole names the root and each feature's parent.
    pub fn new(features: impl IntoIterator<Item = impl AsRef<str>>) -> Selection {
        let mut selection = Selection::default();
        for feature in features {
            selection.parts[0].selected.push(feature.as_ref());
        }
        selection
    }

    /// Adds instances of a feature that has a cardinality, each with what it selects below itself.
    pub fn instances(
        mut self,
        feature: impl Into<String>,
        instances: impl IntoIterator<Item = Selection>,
    ) -> Selection {
        let feature = feature.into();
        let instances: Vec<usize> = instances
            .into_iter()
            .map(|instance| self.append(instance))
            .collect();
        let lists = &mut self.parts[0].lists;
        match lists.iter_mut().find(|list| list.feature == feature) {
            Some(list) => list.instances.extend(instances),
            None => lists.push(InstanceList { feature, instances }),
        }
        self
    }

    /// Returns the position that the other's whole now has.
    fn append(&mut self, other: Selection) -> usize {
        let offset = self.parts.len();
        for mut part in other.parts {
            for position in part.lists.iter_mut().flat_map(|list| &mut list.instances) {
                *position += offset;
            }
            self.parts.push(part);
        }
        offset
    }

    /// `whole` was read from the document of `root`.
    pub(super) fn read(whole: InstanceFields, root: Value) -> Result<Selection> {
        let mut selection = Selection::default();
        let mut unread = Vec::new();
        selection.fill(0, whole, &mut unread);
        while let Some((position, raw)) = unread.pop() {
            selection.fill(position, root.open(raw).read()?, &mut unread);
        }
        Ok(selection)
    }

    /// Fills in one part, and adds an empty one for each instance in it, which goes on `unread`.
    fn fill(&mut self, position: usize, fields: InstanceFields, unread: &mut Vec<(usize, Raw)>) {
        self.parts[position].selected = fields.selected.unwrap_or_default();
        for (feature, raws) in fields.instances.into_iter().flatten() {
            let added = self.parts.len()..self.parts.len() + raws.len();
            self.parts.resize_with(added.end, Part::default);
            unread.extend(added.clone().zip(raws));
            let instances = added.collect();
            self.parts[position]
                .lists
                .push(InstanceList { feature, instances });
        }
    }

    /// One selection for each part, in the same order.
    pub(super) fn resolve(&self, model: &Model) -> Result<Vec<solve::Selection>> {
        let mut resolved = vec![solve::Selection::default(); self.parts.len()];
        let mut pending = vec![(0, None)];
        while let Some((position, owner)) = pending.pop() {
            let selection = self.parts[position].resolve(model, owner, &mut pending);
            resolved[position] = selection.map_err(|error| self.blame(position, error))?;
        }
        Ok(resolved)
    }

    /// Puts the path to a part before the error's pointer.
    fn blame(&self, mut position: usize, error: Error) -> Error {
        let mut keys_upwards = Vec::new();
        for (holder, part) in self.parts[..position].iter().enumerate().rev() {
            let found = part.lists.iter().find_map(|list| {
                let index = list.instances.binary_search(&position).ok()?;
                Some([
                    index.to_string(),
                    list.feature.clone(),
                    "instances".to_owned(),
                ])
            });
            if let Some(keys) = found {
                keys_upwards.extend(keys);
                position = holder;
            }
        }
        let path: Vec<&str> = keys_upwards.iter().rev().map(String::as_str).collect();
        under(&path, error)
    }
}

impl Part {
    /// `owner` is the feature of which this is an instance. The instances inside go on `pending`, with their owners.
    fn resolve(
        &self,
        model: &Model,
        owner: Option<FeatureId>,
        pending: &mut Vec<(usize, Option<FeatureId>)>,
    ) -> Result<solve::Selection> {
        let mut selection = solve::Selection::default();
        for feature in self.selected.resolve(model, "selected")? {
            if Some(feature) != owner {
                selection.counts.insert(feature, 1);
            }
        }
        for list in &self.lists {
            let feature = model
                .find(&list.feature)
                .map_err(|error| under(&["instances", &list.feature], error))?;
            pending.extend(list.instances.iter().map(|&part| (part, Some(feature))));
            selection.counts.insert(feature, 1);
            selection.instances.insert(feature, list.instances.clone());
        }
        if let Some(owner) = owner {
            check_below(model, owner, &selection)?;
        }
        check_outermost(model, &selection)?;
        Ok(selection)
    }
}

fn check_below(model: &Model, owner: FeatureId, selection: &solve::Selection) -> Result<()> {
    for &feature in selection.counts.keys() {
        if feature == owner || !model.is_within(feature, owner) {
            return Err(Error::invalid_request(format!(
                "{} is not below {}, so an instance cannot select it",
                shown(model.name_of(feature)),
                shown(model.name_of(owner))
            )));
        }
    }
    Ok(())
}

fn check_outermost(model: &Model, selection: &solve::Selection) -> Result<()> {
    let listed = selection.instances.keys().copied();
    for (outer, inner) in listed.clone().zip(listed.skip(1)) {
        if model.is_within(inner, outer) {
            return Err(Error::invalid_request(format!(
                "the instances of {} belong inside those of {}",
                shown(model.name_of(inner)),
                shown(model.name_of(outer))
            )));
        }
    }
    Ok(())
}
