//! Small random catalogues, and new prices for them.

use fastrand::Rng;
use serde_json::{Value, json};

use super::arithmetic::Expression;
use super::catalogue::{Adjustment, Amounts, Range, Rule, Table, amounts_json};
use super::random::{Mix, RELATIONS, grow, pick};
use super::{Amount, Formula, Group, Model};

const MOST_CONFIGURATIONS: f64 = 2_000.0;

pub fn model(random: &mut Rng, mix: Mix) -> Model {
    let mut model = loop {
        let mut model = tree(random, mix);
        add_ranges(&mut model, random);
        if model.size(0) <= MOST_CONFIGURATIONS {
            break model;
        }
    };
    // A request may name only the attributes that some feature has.
    for tenths in &mut model.features[0].tenths {
        tenths.get_or_insert(0);
    }
    for number in 0..random.usize(..=2) {
        let table = table(&model, number, random);
        model.catalogue.tables.extend(table);
    }
    if random.u8(..4) == 0 {
        model.constraints.extend(spelt_table(&model, random));
    }
    for number in 0..random.usize(..=2) {
        let formula = rule(&model, random, mix);
        if random.bool() {
            model.constraints.push(formula);
        } else {
            let message = format!("rule {number}");
            model.catalogue.rules.push(Rule { formula, message });
        }
    }
    for number in 0..random.usize(..=3) {
        let adjustment = adjustment(&model, number, random, mix);
        model.catalogue.adjustments.push(adjustment);
    }
    model.catalogue.unavailable = unavailable(&model, random);
    model
}

/// The model under new prices, offers and stock, and the fields of an upload that say what is new.
pub fn repriced(base: &Model, random: &mut Rng, mix: Mix) -> (Model, Value) {
    let mut model = base.clone();
    let mut upload = json!({});
    for feature in some_of(&all_features(base), 0, 3, random) {
        let is_per_unit = base.features[feature].range.is_some() && random.bool();
        let changed = &mut model.features[feature];
        let (field, old, new) = if is_per_unit {
            let new = per_unit(base, feature, random);
            ("per_unit", &mut changed.per_unit, new)
        } else {
            ("attributes", &mut changed.tenths, amounts(1, random))
        };
        *old = [0, 1, 2].map(|at| new[at].or(old[at]));
        upload[field][&changed.name] = amounts_json(new);
    }
    if random.bool() {
        let adjustments = &mut model.catalogue.adjustments;
        let number = random.usize(..=adjustments.len());
        let new = adjustment(base, number, random, mix);
        upload["adjustments"] = json!([base.adjustment_json(&new)]);
        match adjustments.get_mut(number) {
            Some(old) => *old = new,
            None => adjustments.push(new),
        }
    }
    if random.bool() {
        model.catalogue.unavailable = unavailable(base, random);
        upload["unavailable"] = base.names(model.catalogue.unavailable.clone()).into();
    }
    (model, upload)
}

fn all_features(model: &Model) -> Vec<usize> {
    (0..model.features.len()).collect()
}

/// As many as there are, if those are fewer than `least`.
fn some_of(options: &[usize], least: usize, most: usize, random: &mut Rng) -> Vec<usize> {
    let mut chosen = options.to_vec();
    random.shuffle(&mut chosen);
    chosen.truncate(random.usize(least..=most));
    chosen
}

/// Any tree, or a shop's: categories of options.
fn tree(random: &mut Rng, mix: Mix) -> Model {
    let mut model = Model::default();
    if random.u8(..3) == 0 {
        let size = random.usize(3..=14);
        grow(&mut model, None, size, random, mix);
        return model;
    }
    grow(&mut model, None, 1, random, mix);
    for _ in 0..random.usize(2..=4) {
        let category = grow(&mut model, Some(0), 1, random, mix);
        for _ in 0..pick(random, &[1, 1, 1, 2]) {
            let options = (0..random.usize(2..=4))
                .map(|_| grow(&mut model, Some(category), 1, random, mix))
                .collect();
            let kinds = [
                "alternative",
                "alternative",
                "alternative",
                "or",
                "optional",
            ];
            let group = Group::new(pick(random, &kinds), options);
            model.features[category].groups.push(group);
        }
        let kind = pick(random, &["mandatory", "mandatory", "optional"]);
        let group = Group::new(kind, vec![category]);
        model.features[0].groups.push(group);
    }
    model
}

fn add_ranges(model: &mut Model, random: &mut Rng) {
    let mut unrepeated = all_features(model);
    unrepeated.retain(|&feature| model.has_no_cardinality(feature));
    for feature in some_of(&unrepeated, 0, 3, random) {
        let step = pick(random, &[10, 10, 10, 20, 30, 5, 1, 25]);
        let min = pick(random, &[0, 0, 10, 10, 20, -10, -30, 5, -15]);
        let steps = pick(random, &[0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 37]);
        let overhang = pick(random, &[0, 0, step / 2]);
        let max = min + steps * step + overhang;
        model.features[feature].range = Some(Range { min, max, step });
        if random.u8(..6) > 0 {
            model.features[feature].per_unit = per_unit(model, feature, random);
        }
    }
}

/// Multiples of `grain` tenths, for at least one attribute.
fn amounts(grain: i64, random: &mut Rng) -> Amounts {
    let certain = random.usize(..3);
    [0, 1, 2]
        .map(|at| (at == certain || random.bool()).then(|| random.i64(-30..=40) / grain * grain))
}

/// Coarse enough that each amount times each value is whole tenths.
fn per_unit(model: &Model, feature: usize, random: &mut Rng) -> Amounts {
    let range = model.features[feature].range;
    let values = range.map_or(Vec::new(), Range::values);
    let is_enough = |grain: &i64| values.iter().all(|value| grain * value % 10 == 0);
    amounts([1, 2, 5].into_iter().find(is_enough).unwrap_or(10), random)
}

fn unavailable(model: &Model, random: &mut Rng) -> Vec<usize> {
    let most = pick(random, &[0, 0, 1, 2]);
    some_of(&all_features(model)[1..], most, most, random)
}

fn columns(model: &Model, least: usize, random: &mut Rng) -> Option<Vec<usize>> {
    let mut parents = all_features(model);
    parents.retain(|&feature| !model.children(feature).is_empty());
    if parents.len() > 2 && random.u8(..4) > 0 {
        parents.remove(0);
    }
    (!parents.is_empty()).then(|| some_of(&parents, least, 3, random))
}

fn table(model: &Model, number: usize, random: &mut Rng) -> Option<Table> {
    let least = pick(random, &[1, 2, 2, 2]);
    let columns = columns(model, least, random)?;
    let is_allowed = random.u8(..3) > 0;
    let mut rows = Vec::new();
    for _ in 0..random.usize(1..=if is_allowed { 6 } else { 3 }) {
        let cell = |&column: &usize| {
            let most = pick(random, &[0, 1, 1, 1, 2, 3]);
            (most > 0).then(|| some_of(&model.children(column), 1, most, random))
        };
        rows.push(columns.iter().map(cell).collect());
    }
    Some(Table {
        columns,
        is_allowed,
        rows,
        message: format!("table {number}"),
    })
}

/// A disjunction of conjunctions, as a table is written where there are only constraints.
fn spelt_table(model: &Model, random: &mut Rng) -> Option<Formula> {
    let columns = columns(model, 2, random)?;
    let has_gaps = random.bool();
    let mut rows = Vec::new();
    for _ in 0..random.usize(2..=12) {
        let mut cells = Vec::new();
        for &column in &columns {
            let most = pick(random, if has_gaps { &[0, 1, 1, 1, 2] } else { &[1] });
            let children = some_of(&model.children(column), most, most, random);
            cells.extend(joined("|", children.into_iter().map(Formula::Name)));
        }
        rows.extend(joined("&", cells));
    }
    joined("|", rows)
}

fn joined(sign: &'static str, parts: impl IntoIterator<Item = Formula>) -> Option<Formula> {
    let parts: Vec<Formula> = parts.into_iter().collect();
    (!parts.is_empty()).then_some(Formula::Run(sign, parts))
}

fn rule(model: &Model, random: &mut Rng, mix: Mix) -> Formula {
    let sign = pick(random, &["=>", "=>", "=>", "|", "<=>"]);
    let left = condition(model, random, mix);
    if matches!(left, Formula::Compare(..)) && random.u8(..3) == 0 {
        return left;
    }
    Formula::binary(left, sign, condition(model, random, mix))
}

fn adjustment(model: &Model, number: usize, random: &mut Rng, mix: Mix) -> Adjustment {
    let mut when = condition(model, random, mix);
    if random.bool() {
        let sign = pick(random, &["&", "&", "|"]);
        when = Formula::binary(when, sign, condition(model, random, mix));
    }
    let mut counted = model.ranged();
    if counted.is_empty() || random.u8(..3) == 0 {
        counted = all_features(model);
        counted.retain(|&feature| model.has_no_cardinality(feature));
    }
    let per_unit: Vec<(usize, Amounts)> = some_of(&counted, 0, 2, random)
        .into_iter()
        .map(|feature| (feature, per_unit(model, feature, random)))
        .collect();
    let has_fixed_part = per_unit.is_empty() || random.bool();
    let fixed = has_fixed_part.then(|| amounts(1, random));
    Adjustment {
        name: format!("offer {number}"),
        when,
        tenths: fixed.unwrap_or_default(),
        per_unit,
    }
}

/// Without arithmetic, a value is compared only with a number.
fn condition(model: &Model, random: &mut Rng, mix: Mix) -> Formula {
    let feature = random.usize(..model.features.len());
    let ranged = model.ranged();
    match random.u8(..8) {
        0..=2 if mix.has_arithmetic => comparison(model, random),
        3 | 4 if !ranged.is_empty() => {
            let feature = pick(random, &ranged);
            let values = model.features[feature].range.unwrap().values();
            let bound = pick(random, &values) + pick(random, &[0, 0, 0, 1, -1]);
            let value = Expression::Amount(Amount::Value(feature));
            Formula::Compare(value, pick(random, &RELATIONS), Expression::Tenths(bound))
        }
        5 => Formula::Not(Box::new(Formula::Name(feature))),
        _ => Formula::Name(feature),
    }
}

/// Its number is what the other side comes to in some configuration, so that it is not always true or always false.
fn comparison(model: &Model, random: &mut Rng) -> Formula {
    let mut side = term(model, random);
    for _ in 0..random.usize(..3) {
        side = Expression::binary(side, pick(random, &['+', '-']), term(model, random));
    }
    let ways = model.ways(0);
    let bound = match random.choice(&ways) {
        Some(roots) => model.tenths_of(&side, roots),
        None => 0,
    };
    Formula::Compare(side, pick(random, &RELATIONS), Expression::Tenths(bound))
}

fn term(model: &Model, random: &mut Rng) -> Expression {
    let attribute = random.usize(..3);
    let any = random.usize(..model.features.len());
    let ranged = random.choice(model.ranged());
    let amount = match (random.u8(..8), ranged) {
        (0..=2, Some(feature)) => Amount::Value(feature),
        (3, Some(feature)) => Amount::Own(attribute, feature),
        (4, _) => Amount::Own(attribute, any),
        (5, _) => Amount::Sum(attribute, Some(any)),
        _ => Amount::Sum(attribute, None),
    };
    let amount = Expression::Amount(amount);
    let factor = Expression::Tenths(pick(random, &[20, 30, -10, 5]));
    match random.u8(..5) {
        0 => Expression::binary(factor, '*', amount),
        1 => Expression::binary(amount, '/', factor),
        _ => amount,
    }
}
