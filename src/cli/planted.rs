//! Random problems with a known optimum (section 6.3 of the paper).
//!
//! The optimum is planted by Everett's theorem (1963). Give each resource a price, take the configuration with the highest
//! value less priced use, and set each limit to what it uses. Any other within those limits has no more priced use and
//! no more surplus, so it has no more value. The values and uses themselves are drawn freely.

use clap::Args;
use fastrand::Rng;

use crate::model::{
    AttributeId, Caps, Draft, Error, FeatureId, GroupId, GroupKind, Id, IdVec, Model, Result, Stop,
    Totals, filled,
};

const MOST_CHILDREN: u32 = 10;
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

impl Recipe {
    fn set_count(&self) -> usize {
        self.sets.unwrap_or((self.features / 4).clamp(1, 50))
    }

    fn check(&self) -> Result<()> {
        let fault = if !(1..self.features).contains(&self.set_count()) {
            "--features must be more than --sets, which must be 1 or more"
        } else if !(0.0..=1.0).contains(&self.xor_share) {
            "--xor-share must be from 0 to 1"
        } else if !(1..Caps::DEFAULT.attributes).contains(&self.resources) {
            "--resources must be from 1 to 255"
        } else if self.tightness.is_nan() || self.tightness <= 0.0 {
            "--tightness must be above 0"
        } else {
            return Ok(());
        };
        Err(Error::invalid_request(fault))
    }
}

pub fn generate(recipe: &Recipe) -> Result<Problem> {
    recipe.check()?;
    let mut random = Rng::with_seed(recipe.seed);
    let model = draw_model(recipe, &mut random)?;
    let planter = Planter {
        model: &model,
        value: model.attributes.find("value")?,
    };
    let squares = planter.sampled_squares(&mut random);
    let wanted = recipe.tightness.powi(2) * squares / (SAMPLES * recipe.set_count()) as f64;
    let shares: Vec<i64> = (0..recipe.resources)
        .map(|_| random.i64(50..=150))
        .collect();
    let planted = planter.plant(&shares, wanted);
    let mut limits = planter.uses(&planted).to_vec();
    let mut optimum = Some(planted[planter.value]);
    if recipe.unplanted {
        for limit in &mut limits {
            *limit = *limit * random.i64(900..=1100) / 1000;
        }
        optimum = None;
    }
    Ok(Problem {
        model,
        limits,
        optimum,
    })
}

struct Planter<'a> {
    model: &'a Model,
    /// The last attribute. Those before it are the resources.
    value: AttributeId,
}

impl Planter<'_> {
    fn uses<'t>(&self, totals: &'t Totals) -> &'t [i64] {
        &totals.raw[..self.value.index()]
    }

    /// The squared length of the vector of resource uses.
    fn squared_use(&self, totals: &Totals) -> f64 {
        let uses = self.uses(totals).iter();
        uses.map(|&used| used as f64 * used as f64).sum()
    }

    /// The sum of `squared_use` over `SAMPLES` random items of each set.
    fn sampled_squares(&self, random: &mut Rng) -> f64 {
        let model = self.model;
        let mut squares = 0.0;
        for _ in 0..SAMPLES {
            let scores = model.feature_ids().map(|_| random.i64(-1000..=1000));
            let chosen = best(model, scores.collect(), true);
            let items = chosen[1..]
                .chunk_by(|_, &next| model.feature(next).parent != Some(FeatureId::ROOT));
            squares += items
                .map(|item| self.squared_use(&model.attributes.totals(item.iter().copied())))
                .sum::<f64>();
        }
        squares
    }

    /// The totals of the configuration with the most value less priced use. A resource costs its share times `level`.
    fn best_at(&self, shares: &[i64], level: i64) -> Totals {
        let attributes = &self.model.attributes;
        let mut worths: Totals = shares.iter().map(|share| -share * level).collect();
        worths.push(PRICE_UNITS);
        let surplus = |feature| {
            let own = attributes.of(feature).iter();
            own.map(|&(attribute, units)| units * worths[attribute])
                .sum::<i64>()
        };
        let surpluses = self.model.feature_ids().map(surplus).collect();
        attributes.totals(best(self.model, surpluses, false).into_iter())
    }

    /// The totals of the optimum, whose `squared_use` is near `wanted`.
    fn plant(&self, shares: &[i64], wanted: f64) -> Totals {
        // The lowest price level that is tight enough, and at which the limits rule out the unconstrained best.
        let unconstrained = self.best_at(shares, 0)[self.value];
        let mut too_low = 0;
        let mut level = 4 * PRICE_UNITS;
        while level - too_low > 1 {
            let middle = (too_low + level) / 2;
            let totals = self.best_at(shares, middle);
            if self.squared_use(&totals) <= wanted && totals[self.value] < unconstrained {
                level = middle;
            } else {
                too_low = middle;
            }
        }
        // One step looser may be nearer the tightness asked for, and an empty optimum would be no problem at all.
        let tighter = self.best_at(shares, level);
        let looser = self.best_at(shares, too_low);
        let excess = self.squared_use(&looser).sqrt() - wanted.sqrt();
        let shortfall = wanted.sqrt() - self.squared_use(&tighter).sqrt();
        if tighter[self.value] == 0 || (excess < shortfall && looser[self.value] < unconstrained) {
            looser
        } else {
            tighter
        }
    }
}

/// A feature that is still to be added.
struct Subtree {
    group: GroupId,
    /// Its number of features.
    size: usize,
}

/// As in the paper, a feature has at most ten children, and only leaves have attributes.
fn draw_model(recipe: &Recipe, random: &mut Rng) -> Result<Model> {
    let mut draft = Draft::new(Caps::DEFAULT, Stop::default());
    let resources: Vec<String> = (0..recipe.resources)
        .map(|index| format!("r{index}"))
        .collect();
    let root = draft.add_feature("root", None)?;
    let top = draft.add_group(root, GroupKind::Optional)?;
    let sets = recipe.set_count();
    let sizes = (0..sets).map(|set| (recipe.features - 1 + set) / sets);
    let mut pending: Vec<Subtree> = sizes.map(|size| Subtree { group: top, size }).collect();
    while let Some(Subtree { group, size }) = pending.pop() {
        let feature = draft.add_feature(&format!("f{}", draft.feature_count()), Some(group))?;
        if size == 1 {
            draw_attributes(recipe, &resources, feature, &mut draft, random)?;
        } else {
            let children = draw_children(recipe, feature, size - 1, &mut draft, random)?;
            pending.extend(children.into_iter().rev());
        }
    }
    let (model, _) = draft.finish()?;
    Ok(model)
}

fn draw_attributes(
    recipe: &Recipe,
    resources: &[String],
    leaf: FeatureId,
    draft: &mut Draft,
    random: &mut Rng,
) -> Result<()> {
    let mut all_used = 0;
    for resource in resources {
        let used = random.i64(recipe.min_use..=LARGEST_USE);
        draft.set_number(leaf, resource, used.into())?;
        all_used += used;
    }
    let value = if recipe.correlated {
        all_used / resources.len() as i64 + random.i64(1..=LARGEST_USE / 5)
    } else {
        random.i64(1..=LARGEST_USE)
    };
    draft.set_number(leaf, "value", value.into())
}

/// Adds the parent's groups, and shares the `below` features out among its children.
fn draw_children(
    recipe: &Recipe,
    parent: FeatureId,
    below: usize,
    draft: &mut Draft,
    random: &mut Rng,
) -> Result<Vec<Subtree>> {
    let child_count = if recipe.flat {
        below
    } else {
        (random.u32(2..=MOST_CHILDREN) as usize).min(below)
    };
    let spare = below - child_count;
    let mut cuts = vec![0, spare];
    cuts.extend((1..child_count).map(|_| random.u64(..=spare as u64) as usize));
    cuts.sort_unstable();
    let is_xor = random.f64() < recipe.xor_share || recipe.flat;
    let shared_group = if is_xor {
        Some(draft.add_group(parent, GroupKind::Alternative)?)
    } else if random.u8(..3) == 0 {
        Some(draft.add_group(parent, GroupKind::Or)?)
    } else {
        None
    };
    let mut children: Vec<Subtree> = Vec::new();
    for ends in cuts.windows(2) {
        let previous = children.last().map(|child| child.group);
        let group = match shared_group {
            Some(group) => group,
            None => draft.group_after(previous, parent, random.bool())?,
        };
        let size = 1 + ends[1] - ends[0];
        children.push(Subtree { group, size });
    }
    Ok(children)
}

/// The configuration with the highest total score, in the model's order.
///
/// If `is_sample`, each feature is judged by its own score alone and every set is taken, which gives a random item of each.
fn best(model: &Model, mut scores: IdVec<FeatureId, i64>, is_sample: bool) -> Vec<FeatureId> {
    let mut is_taken: IdVec<FeatureId, bool> = filled(false, scores.len());
    for group in model.groups.iter().rev() {
        let members = group.members.iter().copied();
        let top = members.clone().max_by_key(|&member| scores[member]);
        for member in members {
            let gains = scores[member] > 0 || (is_sample && group.parent == FeatureId::ROOT);
            is_taken[member] = match group.kind {
                GroupKind::Mandatory => true,
                GroupKind::Alternative => Some(member) == top,
                GroupKind::Or => gains || Some(member) == top,
                _ => gains,
            };
            if is_taken[member] && !is_sample {
                let score = scores[member];
                scores[group.parent] += score;
            }
        }
    }
    for feature in model.feature_ids() {
        is_taken[feature] = match model.feature(feature).parent {
            Some(parent) => is_taken[feature] && is_taken[parent],
            None => true,
        };
    }
    model
        .feature_ids()
        .filter(|&feature| is_taken[feature])
        .collect()
}
