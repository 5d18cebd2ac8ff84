//! Small random models with every kind of group, cardinality and constraint.

use fastrand::Rng;

use super::arithmetic::Expression;
use super::{Amount, Feature, Formula, Group, Model};

const MOST_CONFIGURATIONS: f64 = 3_000.0;
pub(super) const RELATIONS: [&str; 7] = ["<", "<=", "<=", "==", "!=", ">=", ">"];
const CARDINALITIES: [(usize, usize); 9] = [
    (0, 0),
    (0, 1),
    (1, 1),
    (0, 2),
    (1, 2),
    (1, 2),
    (2, 2),
    (1, 3),
    (2, 3),
];
const GROUP_KINDS: [&str; 6] = [
    "mandatory",
    "optional",
    "optional",
    "alternative",
    "or",
    "cardinality",
];

/// What a model may have besides a tree and Boolean constraints.
#[derive(Clone, Copy, Default)]
pub struct Mix {
    pub has_cardinality: bool,
    pub has_arithmetic: bool,
    pub has_products: bool,
    pub has_odd_names: bool,
}

impl Mix {
    pub fn of(seed: u64) -> Mix {
        Mix {
            has_cardinality: seed % 3 == 1,
            has_arithmetic: seed % 4 == 2,
            has_products: seed % 8 == 6,
            has_odd_names: false,
        }
    }
}

pub fn pick<T: Copy>(random: &mut Rng, options: &[T]) -> T {
    options[random.usize(..options.len())]
}

pub fn model(random: &mut Rng, mix: Mix) -> Model {
    around_a_tree(random, mix, |model, random| {
        let size = random.usize(1..=18);
        grow(model, None, size, random, mix);
    })
}

/// It has a repeated feature under another.
pub fn nested_model(random: &mut Rng, mix: Mix) -> Model {
    around_a_tree(random, mix, |model, random| {
        let size = random.usize(3..=9);
        grow(model, None, size, random, mix);
        let inner = random.usize(1..size);
        let outer = pick(random, &model.ancestors(inner)[1..]);
        for feature in [inner, outer] {
            model.features[feature].cardinality = Some(pick(random, &CARDINALITIES[3..]));
        }
    })
}

/// A chain of up to 25 features, some of which have a leaf beside them.
pub fn deep_model(random: &mut Rng, mix: Mix) -> Model {
    around_a_tree(random, mix, |model, random| {
        let once = Mix {
            has_cardinality: false,
            ..mix
        };
        let mut parent = grow(model, None, 1, random, once);
        for _ in 0..random.usize(8..25) {
            let leaf = random.bool();
            let leaf = leaf.then(|| grow(model, Some(parent), 1, random, mix));
            let next = grow(model, Some(parent), 1, random, once);
            let kinds = ["mandatory", "optional", "alternative", "alternative", "or"];
            let members = leaf.into_iter().chain([next]).collect();
            let group = Group::new(pick(random, &kinds), members);
            model.features[parent].groups.push(group);
            parent = next;
        }
    })
}

/// As tools export from Kconfig: a flat list of a few options, and of copies and definitions of earlier ones. Many have no
/// numbers.
pub fn exported_model(random: &mut Rng, mix: Mix) -> Model {
    let mut model = Model::default();
    let flat = Mix::default();
    grow(&mut model, None, 1, random, flat);
    model.features[0].tenths = [Some(0); 3];
    let options = random.usize(3..=6);
    for place in 1..=random.usize(options + 2..=11) {
        let feature = grow(
            &mut model,
            Some(0),
            1,
            random,
            Mix {
                has_odd_names: mix.has_odd_names,
                ..flat
            },
        );
        model.features[0]
            .groups
            .push(Group::new("optional", vec![feature]));
        if random.u8(..3) == 0 {
            model.features[feature].tenths = [None; 3];
        }
        if place <= options {
            continue;
        }
        let earlier = |random: &mut Rng| {
            let name = Box::new(Formula::Name(random.usize(1..feature)));
            if random.u8(..4) == 0 {
                Box::new(Formula::Not(name))
            } else {
                name
            }
        };
        let meaning = match random.u8(..4) {
            0 => Box::new(Formula::Binary("&", earlier(random), earlier(random))),
            1 => Box::new(Formula::Binary("|", earlier(random), earlier(random))),
            _ => earlier(random),
        };
        model.constraints.push(Formula::Binary(
            "<=>",
            Box::new(Formula::Name(feature)),
            meaning,
        ));
    }
    for _ in 0..random.usize(..4) {
        let rule = formula(&model, random.usize(1..=2), random, mix);
        model.constraints.push(rule);
    }
    model
}

/// Plants trees until one is small enough to list, and gives it constraints.
fn around_a_tree(random: &mut Rng, mix: Mix, plant: impl Fn(&mut Model, &mut Rng)) -> Model {
    loop {
        let mut model = Model::default();
        plant(&mut model, random);
        if model.size(0) <= MOST_CONFIGURATIONS {
            // A request may name only the attributes that some feature has.
            for tenths in &mut model.features[0].tenths {
                tenths.get_or_insert(0);
            }
            let depths: Vec<usize> = (0..random.usize(..=5))
                .map(|_| random.usize(1..=3))
                .collect();
            model.constraints = depths
                .into_iter()
                .map(|depth| formula(&model, depth, random, mix))
                .collect();
            return model;
        }
    }
}

fn name(index: usize, random: &mut Rng, mix: Mix) -> String {
    const PIECES: [&str; 20] = [
        "\"", "\\", "'", " ", ".", "\n", "\r", "\t", "\0", "é", "名", "😀", "//", "/*", "{", "&",
        "or", "features", "<img>", "\u{feff}",
    ];
    let mut piece = || {
        if mix.has_odd_names {
            pick(random, &PIECES)
        } else {
            ""
        }
    };
    format!("{}{}F{index}{}", piece(), piece(), piece())
}

/// Adds a subtree of `size` features, and returns its root.
pub(super) fn grow(
    model: &mut Model,
    parent: Option<usize>,
    size: usize,
    random: &mut Rng,
    mix: Mix,
) -> usize {
    let index = model.features.len();
    let has_cardinality = mix.has_cardinality && random.u8(..4) == 0;
    let cardinality = has_cardinality.then(|| pick(random, &CARDINALITIES));
    let tenths = [-10, -30, 0].map(|least| (random.u8(..5) > 0).then(|| random.i64(least..=60)));
    model.features.push(Feature {
        name: name(index, random, mix),
        parent,
        cardinality,
        tenths,
        ..Feature::default()
    });
    let mut left = size - 1;
    while left > 0 {
        let mut members = Vec::new();
        for _ in 0..random.usize(1..=7) {
            if left == 0 {
                break;
            }
            let is_leaf = random.bool();
            let own = if is_leaf { 1 } else { random.usize(1..=left) };
            left -= own;
            members.push(grow(model, Some(index), own, random, mix));
        }
        model.features[index].groups.push(group(members, random));
    }
    index
}

fn group(members: Vec<usize>, random: &mut Rng) -> Group {
    let mut group = Group::new(pick(random, &GROUP_KINDS), members);
    if group.kind == "cardinality" {
        // Now and then the bounds cannot be met.
        group.min = random.usize(..=group.members.len()) + usize::from(random.u8(..10) == 0);
        group.max = group.min + random.usize(..3);
    }
    group
}

fn formula(model: &Model, depth: usize, random: &mut Rng, mix: Mix) -> Formula {
    let feature = random.usize(..model.features.len());
    if mix.has_arithmetic && random.u8(..4) == 0 {
        return comparison(model, feature, random, mix);
    }
    let inner = |random: &mut Rng| Box::new(formula(model, depth - 1, random, mix));
    match random.u8(..8) {
        _ if depth == 0 => Formula::Name(feature),
        0 => Formula::Not(inner(random)),
        1 => Formula::Binary(
            "=>",
            Box::new(Formula::Name(feature)),
            Box::new(Formula::Not(inner(random))),
        ),
        _ => Formula::Binary(
            pick(random, &["&", "|", "|", "=>", "=>", "<=>"]),
            inner(random),
            inner(random),
        ),
    }
}

/// `feature` is named if the amount takes a name.
pub fn comparison(model: &Model, feature: usize, random: &mut Rng, mix: Mix) -> Formula {
    let attribute = random.usize(..3);
    let root = random.bool().then_some(feature);
    let amount = pick(
        random,
        &[
            Amount::Sum(attribute, root),
            Amount::Sum(attribute, None),
            Amount::Average(attribute, root),
            Amount::Own(attribute, feature),
        ],
    );
    let factor = pick(random, &[1, 1, 2, -1]);
    let most = match amount {
        Amount::Sum(_, None) => 250,
        _ => 50,
    };
    let relation = pick(random, &RELATIONS);
    let scaled = Expression::binary(
        Expression::Tenths(10 * factor),
        '*',
        Expression::Amount(amount),
    );
    let bound = Expression::Tenths(factor * random.i64(0..=most));
    if mix.has_products && !model.is_repeated(0) {
        return Formula::Compare(with_products(model, scaled, random), relation, bound);
    }
    Formula::Compare(scaled, relation, bound)
}

/// Joins any amount, or none, with unrepeated features' attributes. The root must not be repeated.
fn with_products(model: &Model, amount: Expression, random: &mut Rng) -> Expression {
    let own = of_unrepeated(model, 2, random);
    match random.u8(..5) {
        0 => Expression::binary(own, '*', amount),
        1 | 2 => Expression::binary(amount, pick(random, &['*', '/', '+', '-']), own),
        _ => Expression::binary(
            own,
            pick(random, &['*', '/']),
            of_unrepeated(model, 1, random),
        ),
    }
}

fn of_unrepeated(model: &Model, depth: usize, random: &mut Rng) -> Expression {
    let unrepeated: Vec<usize> = (0..model.features.len())
        .filter(|&feature| !model.is_repeated(feature))
        .collect();
    let inner = |random: &mut Rng| of_unrepeated(model, depth - 1, random);
    match random.u8(..8) {
        0..=2 if depth > 0 => Expression::binary(
            inner(random),
            pick(random, &['*', '/', '+', '-']),
            inner(random),
        ),
        3 if depth > 0 => {
            Expression::Rounded(pick(random, &["floor", "ceil"]), Box::new(inner(random)))
        }
        4 if depth > 0 => {
            Expression::binary(inner(random), '+', Expression::Tenths(random.i64(-20..=20)))
        }
        _ => Expression::Amount(Amount::Own(random.usize(..3), pick(random, &unrepeated))),
    }
}
