//! A draft's ranges, defaults, tables and adjustments.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::Draft;
use super::numbers::text_attributes;
use crate::model::{
    Adjustment, AdjustmentId, Amounts, AttributeId, Catalogue, Constraint, Decimal, Error, Faults,
    FeatureId, IdSlice, IdVec, Model, Op, Place, Result, Table, TableBuilder, TableKind,
    ValueRange, shown,
};

/// A table's rows are matched column by column, and its rows for empty columns are quadratic in them.
const MOST_COLUMNS: usize = 1_000;

/// Amounts by the names of their attributes.
pub type NamedAmounts = Vec<(String, Decimal)>;

/// An [`Adjustment`] as a reader finds it.
pub struct DraftAdjustment {
    pub name: String,
    pub when: Constraint,
    pub owner: Option<FeatureId>,
    pub attributes: NamedAmounts,
    pub per_unit: Vec<(FeatureId, NamedAmounts)>,
}

#[derive(Clone, Default)]
pub struct DraftCatalogue {
    /// Its attributes have the draft's numbers until it is settled.
    pub said: Catalogue,
    range_places: BTreeMap<FeatureId, Place>,
    adjustment_places: IdVec<AdjustmentId, Place>,
    adjustment_names: HashMap<String, AdjustmentId>,
    /// The adjustments that came with a base model, which one of the same name may replace.
    inherited: HashSet<AdjustmentId>,
    /// The adjustments that give a feature its own attributes under a condition.
    owned: HashMap<FeatureId, Vec<AdjustmentId>>,
    table_size: usize,
    /// The ranges and the amounts per unit in adjustments, each of which takes up to 21 marks.
    quantity_count: usize,
}

impl DraftCatalogue {
    pub fn inherited_from(catalogue: &Catalogue) -> DraftCatalogue {
        let adjustments = &catalogue.adjustments;
        let adjusted: usize = adjustments
            .iter()
            .map(|adjustment| adjustment.per_unit.len())
            .sum();
        let mut owned: HashMap<FeatureId, Vec<AdjustmentId>> = HashMap::new();
        for (id, adjustment) in adjustments.iter_enumerated() {
            if let Some(owner) = adjustment.owner {
                owned.entry(owner).or_default().push(id);
            }
        }
        DraftCatalogue {
            owned,
            said: catalogue.clone(),
            range_places: BTreeMap::new(),
            adjustment_places: adjustments.iter().map(|_| Place::default()).collect(),
            adjustment_names: adjustments
                .iter_enumerated()
                .map(|(id, adjustment)| (adjustment.name.clone(), id))
                .collect(),
            inherited: adjustments.keys().collect(),
            table_size: catalogue.tables.iter().map(Table::size).sum(),
            quantity_count: catalogue.ranges.len() + adjusted,
        }
    }

    /// For a number that replaces what the feature had under conditions. The conditions stay, as they were compiled.
    pub fn clear_conditional(&mut self, feature: FeatureId, attribute: AttributeId) {
        for &id in self.owned.get(&feature).into_iter().flatten() {
            let adjustment = &mut self.said.adjustments[id];
            if adjustment.owner == Some(feature)
                && let Some(amount) = adjustment.attributes.get_mut(&attribute)
            {
                *amount = Decimal::default();
            }
        }
    }
}

impl Draft {
    /// `place` is for the error if the feature turns out to be repeated.
    pub fn set_range(&mut self, feature: FeatureId, range: ValueRange, place: Place) -> Result<()> {
        self.count_quantities(1)?;
        self.catalogue.said.ranges.insert(feature, range);
        self.catalogue.range_places.insert(feature, place);
        Ok(())
    }

    fn count_quantities(&mut self, count: usize) -> Result<()> {
        self.catalogue.quantity_count += count;
        let most = self.caps.quantities();
        if self.catalogue.quantity_count > most {
            let detail = format!(
                "the model has more than {most} ranges and features under an adjustment's per_unit"
            );
            return Err(Error::limit_exceeded(detail));
        }
        Ok(())
    }

    pub fn range_of(&self, feature: FeatureId) -> Option<&ValueRange> {
        self.catalogue.said.ranges.get(&feature)
    }

    /// Replaces any earlier amount. The feature must have its range already.
    pub fn set_per_unit(&mut self, feature: FeatureId, name: &str, amount: Decimal) -> Result<()> {
        if self.range_of(feature).is_none() {
            return Err(Error::invalid_model(format!(
                "{} has no range, so it has no amounts per unit; give it a range, or put them under \"attributes\"",
                shown(self.name_of(feature))
            )));
        }
        let attribute = self.numeric_attribute(name)?;
        let amount = self.rounded(attribute, amount);
        self.catalogue
            .said
            .per_unit
            .entry(feature)
            .or_default()
            .insert(attribute, amount);
        Ok(())
    }

    /// Makes the feature a default, with a value if it has a range already.
    pub fn set_default(&mut self, feature: FeatureId, value: Option<Decimal>) -> Result<()> {
        let name = shown(self.name_of(feature));
        let detail = match (value, self.range_of(feature)) {
            (Some(value), None) => {
                format!("{name} has no range, so its default cannot be {value}; write true")
            }
            (Some(value), Some(range)) if !range.contains(value) => {
                format!(
                    "the default {value} is not a value of {name}, which takes {range}; write {}",
                    range.nearest(value)
                )
            }
            _ => {
                self.catalogue.said.defaults.insert(feature, value);
                return Ok(());
            }
        };
        Err(Error::invalid_model(detail))
    }

    /// Replaces any earlier list.
    pub fn set_unavailable(&mut self, mut features: Vec<FeatureId>) {
        features.sort_unstable();
        features.dedup();
        self.catalogue.said.unavailable = features;
    }

    /// Starts a table, once the whole tree is read.
    pub fn begin_table(&self, kind: TableKind, columns: Vec<FeatureId>) -> Result<TableBuilder> {
        if columns.is_empty() {
            return Err(Error::invalid_model("a table needs at least one column"));
        }
        if columns.len() > MOST_COLUMNS {
            return Err(Error::limit_exceeded(format!(
                "a table may have at most {MOST_COLUMNS} columns"
            )));
        }
        for (at, &column) in columns.iter().enumerate() {
            let name = shown(self.name_of(column));
            if columns[..at].contains(&column) {
                return Err(Error::invalid_model(format!(
                    "{name} is a column twice; drop one"
                )));
            }
            if self.children(column).next().is_none() {
                let detail = format!(
                    "{name} has no children, so it cannot be a column; name the feature above it"
                );
                return Err(Error::invalid_model(detail));
            }
        }
        Ok(TableBuilder::new(kind, columns))
    }

    /// For a reader to call after each row, so that a table past the limit is refused before it takes much memory.
    pub fn check_table_size(&self, size: usize) -> Result<()> {
        let most = self.caps.table_cells();
        if self.catalogue.table_size + size > most {
            return Err(Error::limit_exceeded(format!(
                "the tables have more than {most} cells"
            )));
        }
        self.stop.check()
    }

    pub fn add_table(&mut self, table: Table) -> Result<()> {
        self.check_table_size(table.size())?;
        self.catalogue.table_size += table.size().max(table.columns().len());
        self.catalogue.said.tables.push(table);
        Ok(())
    }

    /// An adjustment replaces a base model's of the same name. Any other repeated name is an error.
    pub fn add_adjustment(&mut self, given: DraftAdjustment, place: Place) -> Result<()> {
        self.stop.check()?;
        let adjustment = self
            .numbered(given)
            .map_err(|error| error.at(place.clone()))?;
        self.count_terms(&adjustment.when, &|| place.clone())?;
        let catalogue = &mut self.catalogue;
        let most = self.caps.adjustments();
        match catalogue.adjustment_names.get(&adjustment.name) {
            Some(&id) if catalogue.inherited.remove(&id) => {
                catalogue.said.adjustments[id] = adjustment;
                catalogue.adjustment_places[id] = place;
            }
            Some(_) => {
                let detail = format!(
                    "two adjustments are named {}; give each its own name",
                    shown(&adjustment.name)
                );
                return Err(Error::invalid_model(detail).at(place));
            }
            None if catalogue.said.adjustments.len() >= most => {
                return Err(Error::limit_exceeded(format!(
                    "the model has more than {most} adjustments"
                ))
                .at(place));
            }
            None => {
                let id = catalogue.adjustment_places.push_and_get_key(place);
                catalogue
                    .adjustment_names
                    .insert(adjustment.name.clone(), id);
                if let Some(owner) = adjustment.owner {
                    catalogue.owned.entry(owner).or_default().push(id);
                }
                catalogue.said.adjustments.push(adjustment);
            }
        }
        Ok(())
    }

    fn numbered(&mut self, given: DraftAdjustment) -> Result<Adjustment> {
        if given.owner.is_some() && !given.per_unit.is_empty() {
            return Err(Error::invalid_model(
                "an adjustment of one feature's own attributes cannot be per unit",
            ));
        }
        self.count_quantities(given.per_unit.len())?;
        let mut per_unit = BTreeMap::new();
        for (feature, amounts) in given.per_unit {
            per_unit.insert(feature, self.numbered_amounts(amounts)?);
        }
        let attributes = self.numbered_amounts(given.attributes)?;
        Ok(Adjustment {
            name: given.name,
            when: given.when,
            owner: given.owner,
            attributes,
            per_unit,
        })
    }

    fn numbered_amounts(&mut self, amounts: NamedAmounts) -> Result<Amounts> {
        let mut numbered = Amounts::new();
        for (name, amount) in amounts {
            let attribute = self.numeric_attribute(&name)?;
            numbered.insert(attribute, self.rounded(attribute, amount));
        }
        Ok(numbered)
    }

    pub(super) fn check_ranges(&self, model: &Model) -> Result<()> {
        let repeated = self
            .catalogue
            .range_places
            .iter()
            .find(|(feature, _)| model.is_repeated(**feature));
        let Some((&feature, place)) = repeated else {
            return Ok(());
        };
        let name = shown(model.name_of(feature));
        let detail = format!(
            "{name} has a range, which is not supported on or below a feature with a cardinality"
        );
        Err(Error::unsupported(detail).at(place.clone()))
    }

    /// A condition that cannot be expressed is never skipped, since its amounts would be lost.
    pub(super) fn settle_conditions(&self, model: &mut Model) -> Result<()> {
        let texts: HashSet<&str> = text_attributes(model).into_keys().collect();
        let adjustments = &model.catalogue.adjustments;
        let owned = adjustments
            .iter()
            .filter(|adjustment| adjustment.owner.is_some());
        let conditional: HashSet<AttributeId> =
            owned.flat_map(Adjustment::named_attributes).collect();
        let mut formulas = Vec::new();
        let mut faults = Faults::default();
        for (adjustment, place) in adjustments.iter().zip(&self.catalogue.adjustment_places) {
            let mut formula = adjustment.when.formula.clone();
            let settled = self.settle_formula(model, &texts, &mut formula);
            let checked =
                settled.and_then(|()| check_owner(model, adjustment, &formula, &conditional));
            faults.note(checked.map_err(|error| error.at(place.clone())))?;
            formulas.push(formula);
        }
        faults.finish()?;
        for (adjustment, formula) in model.catalogue.adjustments.iter_mut().zip(formulas) {
            adjustment.when.formula = formula;
        }
        Ok(())
    }
}

/// `conditional` are the attributes that some feature has only under a condition.
fn check_owner(
    model: &Model,
    adjustment: &Adjustment,
    when: &[Op],
    conditional: &HashSet<AttributeId>,
) -> Result<()> {
    let Some(owner) = adjustment.owner else {
        return Ok(());
    };
    let is_circular = when
        .iter()
        .filter_map(Op::aggregate)
        .any(|aggregate| conditional.contains(&aggregate.attribute));
    let cause = match (model.is_repeated(owner), is_circular) {
        (true, _) => "it is repeated",
        (_, true) => "the condition depends on such an attribute itself",
        _ => return Ok(()),
    };
    let name = shown(model.name_of(owner));
    Err(Error::unsupported(format!(
        "{name} cannot have an attribute under a condition, since {cause}"
    )))
}

/// Gives the attributes of all amounts their final numbers.
pub fn renumber(catalogue: &mut Catalogue, final_ids: &IdSlice<AttributeId, AttributeId>) {
    let adjusted = catalogue.adjustments.iter_mut();
    let adjusted = adjusted.flat_map(|adjustment| {
        adjustment
            .per_unit
            .values_mut()
            .chain([&mut adjustment.attributes])
    });
    for amounts in catalogue.per_unit.values_mut().chain(adjusted) {
        *amounts = amounts
            .iter()
            .map(|(&attribute, &amount)| (final_ids[attribute], amount))
            .collect();
    }
}
