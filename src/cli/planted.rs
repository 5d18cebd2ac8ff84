//! Random problems with a known optimum (section 6.3 of the paper).
//!
//! The optimum is planted by Everett's theorem (1963). Give each resource a price, take the configuration with the highest
//! value less priced use, and set each limit to what it uses. Any other within those limits has no more priced use and
//! no more surplus, so it has no more value. The values and uses themselves are drawn freely.

use clap::Args;
use fastrand::Rng;

use crate::model::{Caps, Decimal, Draft, Error, GroupKind, Model, Result, Stop};

const MOST_CHILDREN: usize = 10;
const LARGEST_USE: i64 = 100;
/// Prices are whole numbers of this fraction of a unit of value, so that the argument above is exact.
const PRICE_UNITS: i64 = 1 << 20;
/// Random configurations from which the size of an average item is estimated.
const SAMPLES: usize = 20;

#[derive(Args, Clone)]
pub struct Recipe {
    /// The number of features
    #[arg(long, default_value_t = 1_000, value_name = "N")]
    pub features: usize,
    /// Optional subtrees under the root; each becomes one MMKP set [default: 50, or fewer in a small model]
    #[arg(long, value_name = "N")]
    pub sets: Option<usize>,
    /// Make each subtree a single XOR group, so that the model is a plain MMKP
    #[arg(long)]
    pub flat: bool,
    /// The share of groups that are XOR; the others are or-groups, or mandatory and optional features
    #[arg(long, default_value_t = 0.5, value_name = "SHARE")]
    pub xor_share: f64,
    /// The number of resources
    #[arg(long, default_value_t = 4, value_name = "N")]
    pub resources: usize,
    /// About how many average items fit within the limits
    #[arg(long, default_value_t = 10.0)]
    pub tightness: f64,
    /// Let values follow resource use
    #[arg(long)]
    pub correlated: bool,
    /// The least that a leaf uses of each resource, out of 100
    #[arg(long, default_value_t = 1, value_name = "N", value_parser = clap::value_parser!(i64).range(0..100))]
    pub min_use: i64,
    /// Move each limit by up to a tenth, as in real use; the optimum is then not known
    #[arg(long)]
    pub unplanted: bool,
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
}

pub struct Problem {
    pub model: Model,
    /// For each resource. They are the first attributes, and `value` is the last.
    pub limits: Vec<i64>,
    pub optimum: Option<i64>,
}

pub fn generate(recipe: &Recipe) -> Result<Problem> {
    let sets = recipe.sets.unwrap_or((recipe.features / 4).clamp(1, 50));
    let checks = [
        (
            (1..recipe.features).contains(&sets),
            "--features must be more than --sets, which must be 1 or more",
        ),
        (
            (0.0..=1.0).contains(&recipe.xor_share),
            "--xor-share must be from 0 to 1",
        ),
        (
            (1..Caps::DEFAULT.attributes).contains(&recipe.resources),
            "--resources must be from 1 to 255",
        ),
        (recipe.tightness > 0.0, "--tightness must be above 0"),
    ];
    if let Some((_, fault)) = checks.iter().find(|(holds, _)| !holds) {
        return Err(Error::invalid_request(*fault));
    }
    let mut random = Rng::with_seed(recipe.seed);
    let model = draw_model(recipe, sets, &mut random)?;
    let value = model.attributes.find("value")?;
    let length = |totals: &[i64]| {
        totals[..value]
            .iter()
            .map(|&total| total as f64 * total as f64)
            .sum::<f64>()
    };

    let mut squares = 0.0;
    for _ in 0..SAMPLES {
        let chosen = best(
            &model,
            (0..model.features.len())
                .map(|_| random.i64(-1000..=1000))
                .collect(),
            true,
        );
        let sets = chosen[1..].chunk_by(|_, next| model.feature(*next).parent != 0);
        squares += sets
            .map(|set| length(&model.attributes.totals(set.iter().copied())))
            .sum::<f64>();
    }
    let wanted = recipe.tightness.powi(2) * squares / (SAMPLES * sets) as f64;

    let shares: Vec<i64> = (0..value).map(|_| random.i64(50..=150)).collect();
    let totals_at = |level: i64| {
        let surplus = |feature: u32| -> i64 {
            let worth = |&(attribute, units): &(u32, i64)| {
                units
                    * shares
                        .get(attribute as usize)
                        .map_or(PRICE_UNITS, |share| -share * level)
            };
            model.attributes.of(feature).iter().map(worth).sum()
        };
        model.attributes.totals(
            best(
                &model,
                (0..model.features.len() as u32).map(surplus).collect(),
                false,
            )
            .into_iter(),
        )
    };
    // The lowest price level that is tight enough, and at which the limits rule out the unconstrained best.
    let (unconstrained, mut too_low, mut level) = (totals_at(0)[value], 0, 4 * PRICE_UNITS);
    while level - too_low > 1 {
        let (middle, totals) = ((too_low + level) / 2, totals_at((too_low + level) / 2));
        if length(&totals) <= wanted && totals[value] < unconstrained {
            level = middle
        } else {
            too_low = middle
        }
    }
    // One step looser may be nearer the tightness asked for, and an empty optimum would be no problem at all.
    let (tighter, looser) = (totals_at(level), totals_at(too_low));
    let is_nearer =
        length(&looser).sqrt() - wanted.sqrt() < wanted.sqrt() - length(&tighter).sqrt();
    let planted = if tighter[value] == 0 || (is_nearer && looser[value] < unconstrained) {
        looser
    } else {
        tighter
    };

    let mut limit = |total: i64| {
        if recipe.unplanted {
            total * random.i64(900..=1100) / 1000
        } else {
            total
        }
    };
    let limits = planted[..value].iter().map(|&total| limit(total)).collect();
    Ok(Problem {
        model,
        limits,
        optimum: (!recipe.unplanted).then_some(planted[value]),
    })
}

/// As in the paper, a feature has at most ten children, and only leaves have attributes.
fn draw_model(recipe: &Recipe, sets: usize, random: &mut Rng) -> Result<Model> {
    let mut draft = Draft::new(Caps::DEFAULT, Stop::default());
    let resources: Vec<String> = (0..recipe.resources)
        .map(|index| format!("r{index}"))
        .collect();
    draft.add_feature("root", None)?;
    let top = draft.add_group(0, GroupKind::Optional)?;
    // Each entry is a feature still to add: its group, and the size of its subtree.
    let mut pending: Vec<(u32, usize)> = (0..sets)
        .map(|set| (top, (recipe.features - 1 + set) / sets))
        .collect();
    while let Some((group, size)) = pending.pop() {
        let feature = draft.add_feature(&format!("f{}", draft.feature_count()), Some(group))?;
        if size == 1 {
            let uses: Vec<i64> = resources
                .iter()
                .map(|_| random.i64(recipe.min_use..=LARGEST_USE))
                .collect();
            let mean = uses.iter().sum::<i64>() / uses.len() as i64;
            let value = if recipe.correlated {
                mean + random.i64(1..=LARGEST_USE / 5)
            } else {
                random.i64(1..=LARGEST_USE)
            };
            for (name, amount) in resources
                .iter()
                .map(String::as_str)
                .zip(uses)
                .chain([("value", value)])
            {
                draft.set_number(feature, name, Decimal::new(amount.into(), 0))?;
            }
            continue;
        }
        let children = if recipe.flat {
            size - 1
        } else {
            (random.u32(2..=MOST_CHILDREN as u32) as usize).min(size - 1)
        };
        let mut cuts: Vec<usize> = (1..children)
            .map(|_| random.u64(..=(size - 1 - children) as u64) as usize)
            .chain([0, size - 1 - children])
            .collect();
        cuts.sort_unstable();
        let shared = match random.f64() {
            share if recipe.flat || share < recipe.xor_share => {
                Some(draft.add_group(feature, GroupKind::Alternative)?)
            }
            _ if random.u8(..3) == 0 => Some(draft.add_group(feature, GroupKind::Or)?),
            _ => None,
        };
        let (first, mut previous) = (pending.len(), None);
        for ends in cuts.windows(2) {
            let group =
                shared.map_or_else(|| draft.group_after(previous, feature, random.bool()), Ok)?;
            previous = Some(group);
            pending.push((group, 1 + ends[1] - ends[0]));
        }
        pending[first..].reverse();
    }
    draft.finish().map(|(model, _)| model)
}

/// The configuration with the highest total score, in the model's order.
///
/// If `is_sample`, each feature is judged by its own score alone and every set is taken, which gives a random item of each.
fn best(model: &Model, mut scores: Vec<i64>, is_sample: bool) -> Vec<u32> {
    let mut is_taken = vec![false; scores.len()];
    for group in model.groups.iter().rev() {
        let top = group
            .members
            .iter()
            .copied()
            .max_by_key(|&member| scores[member as usize]);
        for &member in &group.members {
            let gains = scores[member as usize] > 0 || (is_sample && group.parent == 0);
            is_taken[member as usize] = match group.kind {
                GroupKind::Mandatory => true,
                GroupKind::Alternative => Some(member) == top,
                GroupKind::Or => gains || Some(member) == top,
                _ => gains,
            };
            if is_taken[member as usize] && !is_sample {
                scores[group.parent as usize] += scores[member as usize];
            }
        }
    }
    is_taken[0] = true;
    (1..is_taken.len())
        .for_each(|feature| is_taken[feature] &= is_taken[model.features[feature].parent as usize]);
    (0..is_taken.len() as u32)
        .filter(|&feature| is_taken[feature as usize])
        .collect()
}
