//! What a catalogue adds to a model: ranges, rules with messages, tables, adjustments and unavailable features.

use serde_json::{Map, Value, json};

use super::{ATTRIBUTES, Configuration, Formula, Instance, Model, decimal, everything};

/// A number for each attribute that is named, in tenths.
pub type Amounts = [Option<i64>; 3];

#[derive(Clone, Default)]
pub struct Catalogue {
    pub rules: Vec<Rule>,
    pub tables: Vec<Table>,
    pub adjustments: Vec<Adjustment>,
    pub unavailable: Vec<usize>,
}

/// In tenths. The steps need not reach `max`.
#[derive(Clone, Copy)]
pub struct Range {
    pub min: i64,
    pub max: i64,
    pub step: i64,
}

#[derive(Clone)]
pub struct Rule {
    pub formula: Formula,
    pub message: String,
}

#[derive(Clone)]
pub struct Table {
    pub columns: Vec<usize>,
    pub is_allowed: bool,
    /// A cell of `None` is any.
    pub rows: Vec<Vec<Option<Vec<usize>>>>,
    pub message: String,
}

#[derive(Clone)]
pub struct Adjustment {
    pub name: String,
    pub when: Formula,
    pub tenths: Amounts,
    pub per_unit: Vec<(usize, Amounts)>,
}

impl Range {
    pub fn values(self) -> Vec<i64> {
        (self.min..=self.max).step_by(self.step as usize).collect()
    }

    pub fn to_json(self) -> Value {
        json!({"min": decimal(self.min), "max": decimal(self.max), "step": decimal(self.step)})
    }
}

/// Of two numbers in tenths. The models are made so that it is whole tenths again.
pub fn times(per_unit: i64, value: i64) -> i64 {
    assert_eq!(per_unit * value % 10, 0);
    per_unit * value / 10
}

pub fn amounts_json(amounts: Amounts) -> Value {
    let named = ATTRIBUTES.into_iter().zip(amounts);
    named
        .filter_map(|(name, tenths)| Some((name, decimal(tenths?))))
        .collect()
}

impl Table {
    /// `None` stands for a column with no selected child.
    fn admits(&self, combination: &[Option<usize>]) -> bool {
        let selections = combination.iter().flatten().count();
        if self.is_allowed && selections < self.columns.len().min(2) {
            return true;
        }
        let fits = |(cell, child): (&Option<Vec<usize>>, &Option<usize>)| match (cell, child) {
            (None, _) => true,
            (Some(_), None) => self.is_allowed,
            (Some(listed), Some(child)) => listed.contains(child),
        };
        let mut rows = self.rows.iter();
        rows.any(|row| row.iter().zip(combination).all(fits)) == self.is_allowed
    }
}

impl Adjustment {
    /// What it adds while it applies.
    pub fn amounts(&self, roots: &[Instance]) -> Amounts {
        let all = everything(roots);
        let mut amounts = self.tenths;
        for &(feature, per_unit) in &self.per_unit {
            let instance = all.iter().find(|at| at.feature == feature);
            let units = instance.map_or(0, |at| at.value.unwrap_or(10));
            for (amount, per_unit) in amounts.iter_mut().zip(per_unit) {
                if let Some(per_unit) = per_unit {
                    *amount.get_or_insert(0) += times(per_unit, units);
                }
            }
        }
        amounts
    }
}

impl Model {
    pub fn children(&self, feature: usize) -> Vec<usize> {
        let groups = self.features[feature].groups.iter();
        groups.flat_map(|group| group.members.clone()).collect()
    }

    pub fn ranged(&self) -> Vec<usize> {
        (0..self.features.len())
            .filter(|&feature| self.features[feature].range.is_some())
            .collect()
    }

    pub fn applying(&self, roots: &[Instance]) -> Vec<&Adjustment> {
        let adjustments = self.catalogue.adjustments.iter();
        adjustments
            .filter(|adjustment| self.triggers(&adjustment.when, roots))
            .collect()
    }

    /// What all the adjustments add to each attribute.
    pub(super) fn adjusted_by(&self, roots: &[Instance]) -> [i64; 3] {
        let mut tenths = [0; 3];
        for adjustment in self.applying(roots) {
            for (total, amount) in tenths.iter_mut().zip(adjustment.amounts(roots)) {
                *total += amount.unwrap_or(0);
            }
        }
        tenths
    }

    /// The messages of the rules and tables that do not hold.
    pub fn complaints(&self, roots: &[Instance]) -> Vec<&str> {
        let rules = self.catalogue.rules.iter();
        let of_rules = rules
            .filter(|rule| !self.meets(&rule.formula, roots))
            .map(|rule| rule.message.as_str());
        let tables = self.catalogue.tables.iter();
        let of_tables = tables
            .filter(|table| !self.keeps(table, roots))
            .map(|table| table.message.as_str());
        of_rules.chain(of_tables).collect()
    }

    pub fn unavailable_in(&self, configuration: &Configuration) -> usize {
        let unavailable = self.catalogue.unavailable.iter();
        unavailable
            .filter(|&&feature| configuration.counts[feature] > 0)
            .count()
    }

    fn keeps(&self, table: &Table, roots: &[Instance]) -> bool {
        let all = everything(roots);
        let has_all_columns = |scope| table.columns.iter().all(|&at| self.is_within(at, scope));
        let mut above = self.ancestors(table.columns[0]).into_iter();
        let Some(scope) = above.find(|&at| self.repeats(at) && has_all_columns(at)) else {
            return self.keeps_among(table, &all);
        };
        let mut instances = all.into_iter().filter(|at| at.feature == scope);
        instances.all(|at| self.keeps_among(table, &everything(std::slice::from_ref(at))))
    }

    fn keeps_among(&self, table: &Table, instances: &[&Instance]) -> bool {
        let mut combinations = vec![Vec::new()];
        for &column in &table.columns {
            let mut chosen: Vec<Option<usize>> = instances
                .iter()
                .filter(|at| self.features[at.feature].parent == Some(column))
                .map(|at| Some(at.feature))
                .collect();
            if chosen.is_empty() {
                chosen.push(None);
            }
            combinations = combinations
                .iter()
                .flat_map(|start| chosen.iter().map(|&child| [&start[..], &[child]].concat()))
                .collect();
        }
        combinations.iter().all(|one| table.admits(one))
    }

    /// Adds to an upload the lists that are not empty.
    pub(super) fn add_catalogue_to(&self, upload: &mut Value) {
        let catalogue = &self.catalogue;
        let rule =
            |rule: &Rule| json!({"rule": self.spell(&rule.formula), "message": rule.message});
        let rules = catalogue.rules.iter().map(rule);
        let tables = catalogue.tables.iter().map(|table| self.table_json(table));
        let adjustments = catalogue.adjustments.iter();
        let adjustments = adjustments.map(|adjustment| self.adjustment_json(adjustment));
        let unavailable = self.names(catalogue.unavailable.clone());
        let lists: [(&str, Value); 4] = [
            ("rules", rules.collect()),
            ("tables", tables.collect()),
            ("adjustments", adjustments.collect()),
            ("unavailable", unavailable.into()),
        ];
        for (field, list) in lists {
            if list != json!([]) {
                upload[field] = list;
            }
        }
    }

    fn table_json(&self, table: &Table) -> Value {
        let cell = |cell: &Option<Vec<usize>>| match cell.as_deref() {
            None => Value::Null,
            Some(&[only]) => json!(self.features[only].name),
            Some(several) => json!(self.names(several.to_vec())),
        };
        let rows = table.rows.iter();
        let rows: Vec<Value> = rows.map(|row| row.iter().map(cell).collect()).collect();
        let kind = if table.is_allowed {
            "allowed"
        } else {
            "forbidden"
        };
        json!({"columns": self.names(table.columns.clone()), kind: rows, "message": table.message})
    }

    pub fn adjustment_json(&self, adjustment: &Adjustment) -> Value {
        let per_unit: Map<String, Value> = adjustment
            .per_unit
            .iter()
            .map(|&(feature, amounts)| (self.features[feature].name.clone(), amounts_json(amounts)))
            .collect();
        json!({
            "name": adjustment.name,
            "when": self.spell(&adjustment.when),
            "attributes": amounts_json(adjustment.tenths),
            "per_unit": per_unit,
        })
    }

    /// An answer's `values`.
    pub fn values_json(&self, configuration: &Configuration) -> Value {
        let values = self.features.iter().zip(&configuration.values);
        values
            .filter_map(|(feature, value)| Some((feature.name.as_str(), decimal((*value)?))))
            .collect()
    }

    /// An answer's `adjustments` must be those that apply, each with the attributes that it names.
    pub fn check_adjustments(&self, answer: &Value, configuration: &Configuration) {
        let read = |entry: &Value| {
            let amounts = ATTRIBUTES.map(|name| entry["totals"].get(name).map(super::tenths));
            (entry["name"].as_str().unwrap().to_owned(), amounts)
        };
        let entries = answer["adjustments"].as_array().unwrap();
        let told: Vec<(String, Amounts)> = entries.iter().map(read).collect();
        let roots = &configuration.roots;
        let applying = self.applying(roots).into_iter();
        let expected: Vec<(String, Amounts)> = applying
            .map(|adjustment| (adjustment.name.clone(), adjustment.amounts(roots)))
            .collect();
        assert_eq!(told, expected, "{answer}");
    }
}
