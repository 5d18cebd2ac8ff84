//! A draft's numeric attributes: collected as they are read, and settled once every file is in.

use std::collections::{BTreeMap, HashMap};

use indexmap::{IndexMap, IndexSet};

use super::catalogue::renumber;
use super::{Draft, gaps};
use crate::model::{
    AttributeId, Attributes, Decimal, Error, FeatureId, Id, IdVec, Lists, Model, Result, filled,
    shown,
};

#[derive(Clone, Copy)]
struct Given {
    feature: FeatureId,
    attribute: AttributeId,
    value: Decimal,
}

#[derive(Clone, Default)]
pub struct Numbers {
    /// Every attribute met so far, and whether some feature has a number for it.
    attributes: IndexMap<String, bool>,
    numeric_count: usize,
    /// In the order given.
    values: Vec<Given>,
    /// By attribute, the features whose cell a table left empty.
    empty_cells: IndexMap<String, Vec<FeatureId>>,
    empty_cell_count: usize,
    rounded: IndexSet<AttributeId>,
}

impl Numbers {
    pub fn name(&self, attribute: AttributeId) -> &str {
        self.attributes
            .get_index(attribute.index())
            .map_or("", |(name, _)| name)
    }
}

impl Draft {
    /// The number by which a formula refers to the attribute. Its values may come later, from a table.
    pub fn attribute(&mut self, name: &str) -> AttributeId {
        let attributes = &mut self.numbers.attributes;
        attributes
            .get_index_of(name)
            .unwrap_or_else(|| attributes.insert_full(name.to_owned(), false).0)
            .into()
    }

    /// The attributes that have numbers, or that a constraint computes with.
    pub fn attribute_names(&self) -> impl Iterator<Item = &str> {
        self.numbers.attributes.keys().map(String::as_str)
    }

    pub fn attribute_name(&self, attribute: AttributeId) -> &str {
        self.numbers.name(attribute)
    }

    /// Each feature with each attribute that it has a number for so far: outright, per unit or under a condition.
    pub fn held_numbers(&self) -> impl Iterator<Item = (FeatureId, AttributeId)> {
        let catalogue = &self.catalogue.said;
        let per_unit = catalogue
            .per_unit
            .iter()
            .map(|(&at, amounts)| (at, amounts));
        let adjustments = catalogue.adjustments.iter();
        let conditional = adjustments.filter_map(|own| Some((own.owner?, &own.attributes)));
        let varying = per_unit
            .chain(conditional)
            .flat_map(|(feature, amounts)| amounts.keys().map(move |&at| (feature, at)));
        let outright = self.numbers.values.iter();
        outright
            .map(|given| (given.feature, given.attribute))
            .chain(varying)
    }

    pub fn is_numeric(&self, attribute: &str) -> bool {
        self.numbers
            .attributes
            .get(attribute)
            .is_some_and(|is_numeric| *is_numeric)
    }

    /// Replaces any earlier value.
    pub fn set_number(&mut self, feature: FeatureId, name: &str, value: Decimal) -> Result<()> {
        let count = self.numbers.values.len();
        self.poll(count)?;
        let attribute = self.numeric_attribute(name)?;
        if count >= self.caps.formula_size() {
            return Err(Error::limit_exceeded(format!(
                "the model has more than {count} numbers"
            )));
        }
        if let Some(display) = &mut self.features[feature].display {
            display.extras.shift_remove(name);
        }
        self.catalogue.clear_conditional(feature, attribute);
        let value = self.rounded(attribute, value);
        self.keep_number(feature, attribute, value);
        Ok(())
    }

    pub(super) fn keep_number(
        &mut self,
        feature: FeatureId,
        attribute: AttributeId,
        value: Decimal,
    ) {
        self.numbers.values.push(Given {
            feature,
            attribute,
            value,
        });
    }

    /// Notes that the attribute has a number somewhere.
    pub(super) fn numeric_attribute(&mut self, name: &str) -> Result<AttributeId> {
        let attribute = self.attribute(name);
        let was_numeric = std::mem::replace(&mut self.numbers.attributes[attribute.index()], true);
        self.numbers.numeric_count += usize::from(!was_numeric);
        let most = self.caps.attributes;
        if self.numbers.numeric_count > most {
            return Err(Error::limit_exceeded(format!(
                "the model has more than {most} numeric attributes"
            )));
        }
        Ok(attribute)
    }

    pub(super) fn rounded(&mut self, attribute: AttributeId, value: Decimal) -> Decimal {
        if value.scale() > Decimal::PLACES {
            self.numbers.rounded.insert(attribute);
        }
        value.rounded()
    }

    /// The number that a model's own file has given the feature so far. The search covers the feature's subtree.
    pub fn number_of(&self, feature: FeatureId, name: &str) -> Option<Decimal> {
        let attribute = AttributeId::from(self.numbers.attributes.get_index_of(name)?);
        let mut since_added = self
            .numbers
            .values
            .iter()
            .rev()
            .take_while(|given| given.feature >= feature);
        since_added
            .find(|given| given.feature == feature && given.attribute == attribute)
            .map(|given| given.value)
    }

    /// The number that each feature has for the attribute so far.
    pub fn numbers_of(&self, name: &str) -> BTreeMap<FeatureId, Decimal> {
        let attribute = self
            .numbers
            .attributes
            .get_index_of(name)
            .map(AttributeId::from);
        let mut numbers = BTreeMap::new();
        for given in &self.numbers.values {
            if Some(given.attribute) == attribute && !self.has_extra(given.feature, name) {
                numbers.insert(given.feature, given.value);
            }
        }
        numbers
    }

    /// A table has a row for the feature, but nothing in it for this attribute.
    pub fn note_empty_cell(&mut self, feature: FeatureId, name: &str) {
        if self.numbers.empty_cell_count >= self.caps.formula_size() {
            return;
        }
        self.numbers.empty_cell_count += 1;
        match self.numbers.empty_cells.get_mut(name) {
            Some(features) => features.push(feature),
            None => {
                _ = self
                    .numbers
                    .empty_cells
                    .insert(name.to_owned(), vec![feature])
            }
        }
    }

    /// Gives the model its attributes, and warns of what looks lost or mistaken among them.
    pub(super) fn settle_numbers(&mut self, model: &mut Model) -> Result<()> {
        let mut values = std::mem::take(&mut self.numbers.values);
        values.retain(|given| !model.has_extra(given.feature, self.numbers.name(given.attribute)));
        let mut has_numbers: IdVec<AttributeId, bool> =
            filled(false, self.numbers.attributes.len());
        values
            .iter()
            .for_each(|given| has_numbers[given.attribute] = true);
        model
            .catalogue
            .rates()
            .for_each(|rate| has_numbers[rate.attribute] = true);

        let numeric = self
            .attribute_names()
            .zip(has_numbers)
            .filter(|&(_, has_numbers)| has_numbers);
        let mut names: IdVec<AttributeId, String> =
            numeric.map(|(name, _)| name.to_owned()).collect();
        names.sort();
        let final_id = |name: &str| {
            names
                .binary_search_by(|known| known.as_str().cmp(name))
                .unwrap_or_default()
        };
        let final_ids: IdVec<AttributeId, AttributeId> =
            self.attribute_names().map(final_id).collect();
        let renumbered = values
            .iter()
            .map(|given| (given.feature, (final_ids[given.attribute], given.value)));
        let given = Lists::grouped(model.features.len(), renumbered);
        drop(values);
        renumber(&mut model.catalogue, &final_ids);
        model.attributes = Attributes::new(model, names, &given)?;
        model.attributes.caseless = self
            .caseless
            .iter()
            .filter_map(|name| model.attributes.find(name).ok())
            .collect();

        self.warn_of_spellings(model);
        self.warn_of_texts(model);
        self.warn_of_gaps(model)
    }

    fn warn_of_spellings(&mut self, model: &Model) {
        for attribute in std::mem::take(&mut self.numbers.rounded) {
            let name = shown(self.numbers.name(attribute));
            self.warn(
                "rounded",
                format!("values of {name} were rounded at the ninth decimal place"),
            );
        }
        let mut spellings = HashMap::new();
        for name in &model.attributes.names {
            if let Some(other) = spellings.insert(name.to_lowercase(), name) {
                let both = format!("{} and {}", shown(other), shown(name));
                self.warn(
                    "similar_attributes",
                    format!("{both} differ only in letter case, and are two attributes"),
                );
            }
        }
    }

    fn warn_of_texts(&mut self, model: &Model) {
        for (name, features) in text_attributes(model) {
            if !self.is_numeric(name) {
                continue;
            }
            let example = model
                .feature(features[0])
                .display
                .as_ref()
                .map_or("", |display| &display.extras[name]);
            let example: String = example.chars().take(60).collect();
            let place = format!("{} for {}", shown(name), model.listed(&features));
            self.warn(
                "not_a_number",
                format!("{place} is not clearly a number in its unit ({example}), so it adds 0"),
            );
        }
    }

    fn warn_of_gaps(&mut self, model: &Model) -> Result<()> {
        let mut empty_cells: IdVec<AttributeId, Vec<FeatureId>> =
            filled(Vec::new(), model.attributes.len());
        for (name, features) in std::mem::take(&mut self.numbers.empty_cells) {
            if let Ok(attribute) = model.attributes.find(&name) {
                empty_cells[attribute].extend(features);
            }
        }
        gaps::warn(model, &empty_cells, &mut self.warnings, &self.stop)
    }
}

/// The attributes that are not numbers somewhere, each with the features where that is so.
pub fn text_attributes(model: &Model) -> IndexMap<&str, Vec<FeatureId>> {
    let mut holders: IndexMap<&str, Vec<FeatureId>> = IndexMap::new();
    for (id, feature) in model.features.iter_enumerated() {
        for name in feature
            .display
            .iter()
            .flat_map(|display| display.extras.keys())
        {
            holders.entry(name.as_str()).or_default().push(id);
        }
    }
    holders
}
