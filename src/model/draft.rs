//! What the readers fill in, and the checks that turn it into a [`Model`].

use std::collections::{HashMap, HashSet};

use indexmap::{IndexMap, IndexSet};

use super::{
    Aggregate, Attributes, Bounds, Caps, Code, Constraint, Decimal, Display, Error, Group,
    GroupKind, Lists, Model, Op, Place, Result, Span, Stop, Warning, comparisons, find_feature,
    gaps, shown,
};

/// Warnings of one code past this many are counted, not listed.
const MOST_WARNINGS: usize = 100;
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
    stop: Stop,
    names: IndexSet<Box<str>>,
    features: Vec<(Option<Bounds>, Option<Box<Display>>)>,
    depths: Vec<u32>,
    groups: Vec<Group>,
    constraints: Vec<Constraint>,
    /// The places of the constraints with arithmetic, which can be judged only once all attributes are known.
    arithmetic: Vec<(usize, Place)>,
    formula_size: usize,
    /// Every attribute met so far, and whether some feature has a number for it.
    attributes: IndexMap<String, bool>,
    numeric_count: usize,
    /// `(feature, (attribute, value))`
    values: Vec<(u32, (u32, Decimal))>,
    /// The attributes that have empty cells, and each such cell as its place in that list and its feature.
    gapped: IndexSet<String>,
    empty_cells: Vec<(u32, u32)>,
    rounded: IndexSet<u32>,
    warnings: Vec<Warning>,
    warning_counts: IndexMap<&'static str, usize>,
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
            names: IndexSet::new(),
            features: Vec::new(),
            depths: Vec::new(),
            groups: Vec::new(),
            constraints: Vec::new(),
            arithmetic: Vec::new(),
            formula_size: 0,
            attributes: IndexMap::new(),
            numeric_count: 0,
            values: Vec::new(),
            gapped: IndexSet::new(),
            empty_cells: Vec::new(),
            rounded: IndexSet::new(),
            warnings: Vec::new(),
            warning_counts: IndexMap::new(),
        }
    }

    fn poll(&self, count: usize) -> Result<()> {
        if count.is_multiple_of(1024) {
            self.stop.check()
        } else {
            Ok(())
        }
    }

    /// Adds the next feature in depth-first order: a member of `group`, or the root.
    pub fn add_feature(&mut self, name: &str, group: Option<u32>) -> Result<u32> {
        self.poll(self.features.len())?;
        let feature = self.features.len() as u32;
        let depth = group.map_or(0, |group| {
            self.depths[self.groups[group as usize].parent as usize] + 1
        });
        if name.is_empty() {
            return Err(Error::invalid_model("a feature's name cannot be empty"));
        } else if group.is_none() && feature > 0 {
            let root = shown(&self.names[0]);
            return Err(Error::invalid_model(format!(
                "{} is a second root; a model has one, here {root}",
                shown(name)
            )));
        } else if self.features.len() >= self.caps.features {
            return Err(Error::limit_exceeded(format!(
                "the model has more than {} features",
                self.caps.features
            )));
        } else if depth as usize > self.caps.depth {
            return Err(Error::limit_exceeded(format!(
                "the tree is nested more than {} deep",
                self.caps.depth
            )));
        } else if !self.names.insert(name.into()) {
            return Err(Error::invalid_model(format!(
                "two features are named {}; names must be unique",
                shown(name)
            )));
        }
        if let Some(group) = group {
            self.groups[group as usize].members.push(feature);
        }
        self.features.push((None, None));
        self.depths.push(depth);
        Ok(feature)
    }

    pub fn add_group(&mut self, parent: u32, kind: GroupKind) -> Result<u32> {
        if let GroupKind::Cardinality(bounds) = kind {
            check_order(bounds)?;
        }
        self.groups.push(Group {
            parent,
            kind,
            members: Vec::new(),
        });
        Ok(self.groups.len() as u32 - 1)
    }

    /// The group for a mandatory or optional child of `parent`: that of the sibling before it, if it is of this kind.
    pub fn group_after(
        &mut self,
        previous: Option<u32>,
        parent: u32,
        is_mandatory: bool,
    ) -> Result<u32> {
        let kind = if is_mandatory {
            GroupKind::Mandatory
        } else {
            GroupKind::Optional
        };
        previous
            .filter(|&group| self.groups[group as usize].kind == kind)
            .map_or_else(|| self.add_group(parent, kind), Ok)
    }

    /// A `max` of `None` is `*`.
    pub fn set_cardinality(&mut self, feature: u32, min: u32, max: Option<u32>) -> Result<()> {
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
        self.features[feature as usize].0 = Some(check_order(Bounds { min, max })?);
        Ok(())
    }

    pub fn display(&mut self, feature: u32) -> &mut Display {
        self.features[feature as usize].1.get_or_insert_default()
    }

    pub fn feature_count(&self) -> usize {
        self.features.len()
    }

    pub fn name_of(&self, feature: u32) -> &str {
        &self.names[feature as usize]
    }

    pub fn lookup(&self, name: &str) -> Option<u32> {
        self.names.get_index_of(name).map(|index| index as u32)
    }

    /// The feature of this name, or an `unknown_feature` error.
    pub fn find(&self, name: &str) -> Result<u32> {
        find_feature(&self.names, name)
    }

    /// The number by which a formula refers to the attribute. Its values may come later, from a table.
    pub fn attribute(&mut self, name: &str) -> u32 {
        let known = self.attributes.get_index_of(name);
        known.unwrap_or_else(|| self.attributes.insert_full(name.to_owned(), false).0) as u32
    }

    /// The attributes that have numbers, or that a constraint computes with.
    pub fn attribute_names(&self) -> impl Iterator<Item = &str> {
        self.attributes.keys().map(String::as_str)
    }

    pub fn is_numeric(&self, attribute: &str) -> bool {
        self.attributes
            .get(attribute)
            .is_some_and(|is_numeric| *is_numeric)
    }

    /// Replaces any earlier value.
    pub fn set_number(&mut self, feature: u32, name: &str, value: Decimal) -> Result<()> {
        self.poll(self.values.len())?;
        let attribute = self.attribute(name);
        self.numeric_count += usize::from(!std::mem::replace(
            &mut self.attributes[attribute as usize],
            true,
        ));
        if self.numeric_count > self.caps.attributes {
            let most = self.caps.attributes;
            return Err(Error::limit_exceeded(format!(
                "the model has more than {most} numeric attributes"
            )));
        } else if self.values.len() >= self.caps.formula_size() {
            return Err(Error::limit_exceeded(format!(
                "the model has more than {} numbers",
                self.values.len()
            )));
        }
        if let Some(display) = &mut self.features[feature as usize].1 {
            display.extras.shift_remove(name);
        }
        if value.scale() > Decimal::PLACES {
            self.rounded.insert(attribute);
        }
        self.values.push((feature, (attribute, value.rounded())));
        Ok(())
    }

    /// Sets an attribute that is not a number. It replaces any earlier value.
    pub fn set_extra(&mut self, feature: u32, name: &str, json: String) {
        self.display(feature).extras.insert(name.to_owned(), json);
    }

    /// Each attribute that is not a number: its feature, its name, and its value as JSON.
    pub fn extras(&self) -> impl Iterator<Item = (u32, &str, &str)> {
        let displays = (0..)
            .zip(&self.features)
            .filter_map(|(feature, own)| Some((feature, own.1.as_ref()?)));
        displays.flat_map(|(feature, display)| {
            display
                .extras
                .iter()
                .map(move |(name, json)| (feature, name.as_str(), json.as_str()))
        })
    }

    /// The number that a model's own file has given the feature so far. The search covers the feature's subtree.
    pub fn number_of(&self, feature: u32, name: &str) -> Option<Decimal> {
        let attribute = self.attributes.get_index_of(name)? as u32;
        let since_added = self
            .values
            .iter()
            .rev()
            .take_while(|(owner, _)| *owner >= feature);
        let mut own = since_added
            .filter(|(owner, _)| *owner == feature)
            .map(|(_, value)| value);
        own.find(|value| value.0 == attribute).map(|value| value.1)
    }

    /// A table has a row for the feature, but nothing in it for this attribute.
    pub fn note_empty_cell(&mut self, feature: u32, name: &str) {
        if self.empty_cells.len() < self.caps.formula_size() {
            let column = self
                .gapped
                .get_index_of(name)
                .unwrap_or_else(|| self.gapped.insert_full(name.to_owned()).0);
            self.empty_cells.push((column as u32, feature));
        }
    }

    pub fn extra_of(&self, feature: u32, name: &str) -> Option<&str> {
        self.features[feature as usize]
            .1
            .as_ref()?
            .extras
            .get(name)
            .map(String::as_str)
    }

    pub fn has_extra(&self, feature: u32, name: &str) -> bool {
        self.extra_of(feature, name).is_some()
    }

    pub fn add_constraint(
        &mut self,
        constraint: Constraint,
        place: impl Fn() -> Place,
    ) -> Result<()> {
        self.poll(self.constraints.len())?;
        self.formula_size += constraint.formula.len();
        if self.formula_size > self.caps.formula_size() {
            return Err(self.too_many_terms().at(place()));
        } else if constraint.formula.len() > self.caps.depth && constraint.depth() > self.caps.depth
        {
            return Err(self.too_deep("the constraint").at(place()));
        }
        if constraint.formula.iter().any(Op::is_numeric) {
            self.arithmetic.push((self.constraints.len(), place()));
        }
        self.constraints.push(constraint);
        Ok(())
    }

    pub fn too_many_terms(&self) -> Error {
        Error::limit_exceeded(format!(
            "the constraints have more than {} terms",
            self.caps.formula_size()
        ))
    }

    pub fn too_deep(&self, what: &str) -> Error {
        Error::limit_exceeded(format!(
            "{what} is nested more than {} deep",
            self.caps.depth
        ))
    }

    /// Turns an `unsupported` constraint into a warning if the user asked for that; returns any other error.
    pub fn skip(&mut self, error: Error) -> Result<()> {
        if error.code != Code::Unsupported {
            return Err(error);
        } else if !self.skip_unsupported {
            return Err(Error {
                detail: format!("{}; skip_unsupported drops such constraints", error.detail),
                ..error
            });
        }
        self.warn(
            "unsupported_skipped",
            format!("{error}; the constraint was dropped"),
        );
        Ok(())
    }

    pub fn warn(&mut self, code: &'static str, message: String) {
        let count = self.warning_counts.entry(code).or_default();
        *count += 1;
        if *count <= MOST_WARNINGS {
            self.warnings.push(Warning::new(code, message));
        }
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
            return Err(Error::limit_exceeded(format!(
                "the model's name is longer than {LONGEST_MODEL_NAME} characters"
            )));
        }
        self.groups.retain(|group| !group.members.is_empty());
        let (names, features) = (
            std::mem::take(&mut self.names),
            std::mem::take(&mut self.features),
        );
        let mut model = Model::assemble(names, features, std::mem::take(&mut self.groups));
        check_expansion(&model, self.caps.features as u64)?;
        self.settle_attributes(&mut model)?;
        self.settle_constraints(&mut model)?;
        for (code, count) in self
            .warning_counts
            .into_iter()
            .filter(|&(_, count)| count > MOST_WARNINGS)
        {
            self.warnings.push(Warning::new(
                code,
                format!("{} more warnings of this kind", count - MOST_WARNINGS),
            ));
        }
        Ok((
            Model {
                name: self.name,
                units: self.units,
                ..model
            },
            self.warnings,
        ))
    }

    fn settle_attributes(&mut self, model: &mut Model) -> Result<()> {
        let mut values = std::mem::take(&mut self.values);
        let mut has_numbers = vec![false; self.attributes.len()];
        let had_numbers: HashSet<String> = self
            .attributes
            .iter()
            .filter(|(_, is_numeric)| **is_numeric)
            .map(|(name, _)| name.clone())
            .collect();
        values.retain(|&(feature, (attribute, _))| {
            let name = self.attribute_name(attribute);
            let is_replaced = model.has_extra(feature, name);
            has_numbers[attribute as usize] |= !is_replaced;
            !is_replaced
        });
        let numeric = self
            .attributes
            .keys()
            .zip(has_numbers)
            .filter(|(_, has_numbers)| *has_numbers);
        let mut names: Vec<String> = numeric.map(|(name, _)| name.clone()).collect();
        names.sort();
        let ranks: Vec<u32> = self
            .attributes
            .keys()
            .map(|name| names.binary_search(name).unwrap_or(0) as u32)
            .collect();
        let ranked = values
            .iter()
            .map(|&(feature, (attribute, value))| (feature, (ranks[attribute as usize], value)));
        let given = Lists::grouped(model.features.len(), ranked);
        drop(values);
        model.attributes = Attributes::new(model, names, &given)?;
        model.attributes.caseless = self
            .caseless
            .iter()
            .filter_map(|name| model.attributes.find(name).ok())
            .collect();

        for attribute in std::mem::take(&mut self.rounded) {
            let name = shown(self.attribute_name(attribute));
            self.warn(
                "rounded",
                format!("values of {name} were rounded at the ninth decimal place"),
            );
        }
        let mut spellings = HashMap::new();
        for name in &model.attributes.names {
            if let Some(other) = spellings.insert(name.to_lowercase(), name) {
                let message = format!(
                    "{} and {} differ only in letter case, and are two attributes",
                    shown(other),
                    shown(name)
                );
                self.warn("similar_attributes", message);
            }
        }
        for (name, features) in text_attributes(model)
            .iter()
            .filter(|(name, _)| had_numbers.contains(**name))
        {
            let example = model
                .feature(features[0])
                .display
                .as_ref()
                .map_or("", |display| &display.extras[*name]);
            let example: String = example.chars().take(60).collect();
            let place = format!("{} for {}", shown(name), model.listed(features));
            self.warn(
                "not_a_number",
                format!("{place} is not clearly a number in its unit ({example}), so it adds 0"),
            );
        }
        self.warn_of_gaps(model)
    }

    fn warn_of_gaps(&mut self, model: &Model) -> Result<()> {
        let attributes: Vec<_> = self
            .gapped
            .iter()
            .map(|name| model.attributes.find(name).ok())
            .collect();
        let cells = self.empty_cells.iter();
        let cells = cells
            .filter_map(|&(column, feature)| Some((attributes[column as usize]? as u32, feature)));
        let empty_cells = Lists::grouped(model.attributes.len(), cells);
        self.warnings
            .extend(gaps::warnings(model, &empty_cells, &self.stop)?);
        Ok(())
    }

    fn attribute_name(&self, attribute: u32) -> &str {
        self.attributes
            .get_index(attribute as usize)
            .map_or("", |(name, _)| name)
    }

    fn settle_constraints(&mut self, model: &mut Model) -> Result<()> {
        let mut constraints: Vec<_> = std::mem::take(&mut self.constraints)
            .into_iter()
            .map(Some)
            .collect();
        let texts: HashSet<&str> = text_attributes(model).into_keys().collect();
        for (index, place) in std::mem::take(&mut self.arithmetic) {
            let Some(mut constraint) = constraints[index].take() else {
                continue;
            };
            let resolved = constraint.formula.iter_mut().try_for_each(|op| match op {
                Op::Total(aggregate) | Op::Average(aggregate) => {
                    self.resolve(model, &texts, aggregate)
                }
                _ => Ok(()),
            });
            match resolved.and_then(|()| comparisons(model, &constraint.formula)) {
                Ok(_) => constraints[index] = Some(constraint),
                Err(error) => self.skip(error.at(place))?,
            }
        }
        model.constraints = constraints.into_iter().flatten().collect();
        Ok(())
    }

    /// Gives the aggregate its attribute's final number.
    fn resolve(
        &self,
        model: &Model,
        texts: &HashSet<&str>,
        aggregate: &mut Aggregate,
    ) -> Result<()> {
        let name = self.attribute_name(aggregate.attribute);
        let is_text_here =
            matches!(aggregate.span, Span::Own(owner) if model.has_extra(owner, name));
        aggregate.attribute = match model.attributes.find(name) {
            Ok(attribute) if !is_text_here => attribute as u32,
            Err(unknown) if !texts.contains(name) && !model.names.contains(name) => {
                return Err(unknown.with_code(Code::InvalidModel));
            }
            _ => {
                return Err(Error::unsupported(format!(
                    "{} is not a numeric attribute",
                    shown(name)
                )));
            }
        };
        Ok(())
    }
}

/// The attributes that are not numbers somewhere, each with the features where that is so.
fn text_attributes(model: &Model) -> IndexMap<&str, Vec<u32>> {
    let mut holders: IndexMap<&str, Vec<u32>> = IndexMap::new();
    for (index, feature) in (0..).zip(&model.features) {
        for name in feature
            .display
            .iter()
            .flat_map(|display| display.extras.keys())
        {
            holders.entry(name.as_str()).or_default().push(index);
        }
    }
    holders
}

fn check_expansion(model: &Model, most: u64) -> Result<()> {
    // An answer names a feature once more for each cardinality above it.
    const MOST_MENTIONS: u64 = 20;
    let (mut mentions, mut slots, mut names) = (Vec::new(), 0u64, 0u64);
    for (feature, instances) in model.features.iter().zip(model.most_instances()) {
        let own = mentions.get(feature.parent as usize).unwrap_or(&0)
            + u64::from(feature.cardinality.is_some());
        mentions.push(own);
        (slots, names) = (
            slots.saturating_add(instances),
            names.saturating_add(instances.saturating_mul(own)),
        );
    }
    if slots > most {
        return Err(Error::limit_exceeded(format!(
            "the cardinalities expand to more than {most} features"
        )));
    } else if names > MOST_MENTIONS * most {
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
