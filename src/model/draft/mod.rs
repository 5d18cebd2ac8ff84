//! What the readers fill in, and the checks that turn it into a [`Model`].

mod catalogue;
mod constraints;
mod gaps;
mod numbers;
mod reopen;
mod warnings;

use indexmap::{IndexMap, IndexSet};

use self::catalogue::DraftCatalogue;
pub use self::catalogue::{DraftAdjustment, NamedAmounts};
use self::numbers::Numbers;
use self::warnings::Warnings;
use super::{
    Bounds, Caps, Constraint, ConstraintId, Decimal, Display, Error, FeatureId, Group, GroupId,
    GroupKind, Id, IdRange, IdVec, Model, Place, Result, Stop, UnlinkedFeature, Warning,
    find_feature, shown,
};

const LONGEST_MODEL_NAME: usize = 1_000;

#[derive(Clone)]
pub struct Draft {
    pub caps: Caps,
    pub name: Option<String>,
    pub units: IndexMap<String, String>,
    /// The attributes named only by a table's header.
    pub caseless: Vec<String>,
    pub skip_unsupported: bool,
    /// What `*` means in a feature's cardinality.
    pub max_instances: Option<u32>,
    /// The upper end of a UVL number that no constraint bounds.
    pub max_value: Option<Decimal>,
    stop: Stop,
    names: IndexSet<Box<str>>,
    features: IdVec<FeatureId, UnlinkedFeature>,
    depths: IdVec<FeatureId, u32>,
    /// In order of appearance. The model numbers them anew.
    groups: IdVec<GroupId, Group>,
    constraints: IdVec<ConstraintId, Constraint>,
    /// The places of the constraints with arithmetic, which can be judged only once all attributes are known.
    arithmetic: Vec<(ConstraintId, Place)>,
    formula_size: usize,
    numbers: Numbers,
    catalogue: DraftCatalogue,
    warnings: Warnings,
}

impl Draft {
    pub fn new(caps: Caps, stop: Stop) -> Draft {
        Draft {
            caps,
            stop,
            name: None,
            units: IndexMap::new(),
            caseless: Vec::new(),
            skip_unsupported: false,
            max_instances: None,
            max_value: None,
            names: IndexSet::new(),
            features: IdVec::new(),
            depths: IdVec::new(),
            groups: IdVec::new(),
            constraints: IdVec::new(),
            arithmetic: Vec::new(),
            formula_size: 0,
            numbers: Numbers::default(),
            catalogue: DraftCatalogue::default(),
            warnings: Warnings::default(),
        }
    }

    pub fn poll(&self, count: usize) -> Result<()> {
        if count.is_multiple_of(1024) {
            self.stop.check()
        } else {
            Ok(())
        }
    }

    /// Adds the next feature in depth-first order: a member of `group`, or the root.
    pub fn add_feature(&mut self, name: &str, group: Option<GroupId>) -> Result<FeatureId> {
        self.poll(self.features.len())?;
        let depth = group.map_or(0, |group| self.depths[self.groups[group].parent] + 1);
        if name.is_empty() {
            return Err(Error::invalid_model("a feature's name cannot be empty"));
        }
        if let (None, Some(root)) = (group, self.names.first()) {
            let detail = format!(
                "{} is a second root; a model has one, here {}",
                shown(name),
                shown(root)
            );
            return Err(Error::invalid_model(detail));
        }
        if self.features.len() >= self.caps.features {
            return Err(Error::limit_exceeded(format!(
                "the model has more than {} features",
                self.caps.features
            )));
        }
        if depth as usize > self.caps.depth {
            return Err(self.too_deep("the tree"));
        }
        if !self.names.insert(name.into()) {
            return Err(Error::invalid_model(format!(
                "two features are named {}; names must be unique",
                shown(name)
            )));
        }
        let feature = self.features.push_and_get_key(UnlinkedFeature::default());
        self.depths.push(depth);
        if let Some(group) = group {
            self.groups[group].members.push(feature);
        }
        Ok(feature)
    }

    pub fn add_group(&mut self, parent: FeatureId, kind: GroupKind) -> Result<GroupId> {
        if let GroupKind::Cardinality(bounds) = kind {
            check_order(bounds)?;
        }
        Ok(self.groups.push_and_get_key(Group {
            parent,
            kind,
            members: Vec::new(),
        }))
    }

    /// The group for a mandatory or optional child of `parent`: that of the sibling before it, if it is of this kind.
    pub fn group_after(
        &mut self,
        previous: Option<GroupId>,
        parent: FeatureId,
        is_mandatory: bool,
    ) -> Result<GroupId> {
        let kind = if is_mandatory {
            GroupKind::Mandatory
        } else {
            GroupKind::Optional
        };
        match previous {
            Some(group) if self.groups[group].kind == kind => Ok(group),
            _ => self.add_group(parent, kind),
        }
    }

    /// A `max` of `None` is `*`.
    pub fn set_cardinality(
        &mut self,
        feature: FeatureId,
        min: u32,
        max: Option<u32>,
    ) -> Result<()> {
        let name = shown(self.name_of(feature));
        let max = match (max, self.max_instances) {
            (Some(max), _) => max,
            (None, Some(max)) if max >= min => max,
            (None, Some(max)) => {
                let detail =
                    format!("{name} needs at least {min} instances, but max_instances is {max}");
                return Err(Error::invalid_model(detail));
            }
            (None, None) => {
                let detail = format!(
                    "{name} has the cardinality [{min}..*]; set max_instances to say what * means"
                );
                return Err(Error::unsupported(detail));
            }
        };
        self.features[feature].cardinality = Some(check_order(Bounds { min, max })?);
        Ok(())
    }

    pub fn cardinality_of(&self, feature: FeatureId) -> Option<Bounds> {
        self.features[feature].cardinality
    }

    /// In order of appearance.
    pub fn groups(&self) -> &IdVec<GroupId, Group> {
        &self.groups
    }

    pub fn display(&mut self, feature: FeatureId) -> &mut Display {
        self.features[feature].display.get_or_insert_default()
    }

    /// The feature's children so far, in order.
    pub fn children(&self, feature: FeatureId) -> impl Iterator<Item = FeatureId> {
        let depth = self.depths[feature];
        let after = feature.next().up_to(self.features.next_key());
        after
            .take_while(move |&below| self.depths[below] > depth)
            .filter(move |&below| self.depths[below] == depth + 1)
    }

    pub fn label_of(&self, feature: FeatureId) -> Option<&str> {
        self.features[feature].display.as_ref()?.label.as_deref()
    }

    pub fn feature_count(&self) -> usize {
        self.features.len()
    }

    pub fn feature_ids(&self) -> IdRange<FeatureId> {
        FeatureId::first(self.features.len())
    }

    pub fn name_of(&self, feature: FeatureId) -> &str {
        &self.names[feature.index()]
    }

    pub fn lookup(&self, name: &str) -> Option<FeatureId> {
        self.names.get_index_of(name).map(FeatureId::from)
    }

    /// The feature of this name, or an `unknown_feature` error.
    pub fn find(&self, name: &str) -> Result<FeatureId> {
        find_feature(&self.names, name)
    }

    /// Sets an attribute that is not a number. It replaces any earlier value.
    pub fn set_extra(&mut self, feature: FeatureId, name: &str, json: String) {
        self.display(feature).extras.insert(name.to_owned(), json);
    }

    /// Each attribute that is not a number: its feature, its name, and its value as JSON.
    pub fn extras(&self) -> impl Iterator<Item = (FeatureId, &str, &str)> {
        self.features.iter_enumerated().flat_map(|(feature, own)| {
            let extras = own.display.iter().flat_map(|display| &display.extras);
            extras.map(move |(name, json)| (feature, name.as_str(), json.as_str()))
        })
    }

    pub fn extra_of(&self, feature: FeatureId, name: &str) -> Option<&str> {
        self.features[feature]
            .display
            .as_ref()?
            .extras
            .get(name)
            .map(String::as_str)
    }

    pub fn has_extra(&self, feature: FeatureId, name: &str) -> bool {
        self.extra_of(feature, name).is_some()
    }

    pub fn too_deep(&self, what: &str) -> Error {
        Error::limit_exceeded(format!(
            "{what} is nested more than {} deep",
            self.caps.depth
        ))
    }

    pub fn warn(&mut self, code: &'static str, message: String) {
        self.warnings.add(code, message);
    }

    pub fn finish(mut self) -> Result<(Model, Vec<Warning>)> {
        if self.features.is_empty() {
            return Err(Error::invalid_model("the model has no features"));
        }
        if self
            .name
            .as_ref()
            .is_some_and(|name| name.chars().count() > LONGEST_MODEL_NAME)
        {
            let detail = format!("the model's name is longer than {LONGEST_MODEL_NAME} characters");
            return Err(Error::limit_exceeded(detail));
        }
        self.groups.retain(|group| !group.members.is_empty());
        let mut model = Model::assemble(
            std::mem::take(&mut self.names),
            std::mem::take(&mut self.features).into(),
            std::mem::take(&mut self.groups).into(),
        );
        check_expansion(&model, self.caps.features as u64)?;
        self.check_ranges(&model)?;
        model.catalogue = std::mem::take(&mut self.catalogue.said);
        self.settle_numbers(&mut model)?;
        self.settle_constraints(&mut model)?;
        self.settle_conditions(&mut model)?;
        model.name = self.name;
        model.units = self.units;
        Ok((model, self.warnings.into_list()))
    }
}

fn check_expansion(model: &Model, most: u64) -> Result<()> {
    // An answer names a feature once more for each cardinality above it.
    const MOST_MENTIONS: u64 = 20;
    let mut mentions: IdVec<FeatureId, u64> = IdVec::new();
    let mut slots = 0u64;
    let mut names = 0u64;
    for (feature, instances) in model.features.iter().zip(model.most_instances()) {
        let own = feature.parent.map_or(0, |parent| mentions[parent])
            + u64::from(feature.cardinality.is_some());
        mentions.push(own);
        slots = slots.saturating_add(instances);
        names = names.saturating_add(instances.saturating_mul(own));
    }
    if slots > most {
        return Err(Error::limit_exceeded(format!(
            "the cardinalities expand to more than {most} features"
        )));
    }
    if names > MOST_MENTIONS * most {
        return Err(Error::limit_exceeded(
            "the cardinalities are nested too deep for an answer to list the instances",
        ));
    }
    Ok(())
}

fn check_order(bounds @ Bounds { min, max }: Bounds) -> Result<Bounds> {
    if min <= max {
        return Ok(bounds);
    }
    Err(Error::invalid_model(format!(
        "the cardinality [{min}..{max}] has its minimum above its maximum"
    )))
}
