//! Small random problems for the tests, with every path listed and added up in whole numbers.

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use fastrand::Rng;

use super::problem::{Items, PathProblem};
use crate::graph::{ChoiceId, NodeId, Path, Shape};
use crate::model::IdVec;

/// How many items each case has.
pub const ITEMS: usize = 6;

/// How large the amounts are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    /// With many ties.
    Tiny,
    Ordinary,
    /// Totals come close to 2^52, the most that is treated as exact.
    NearlyInexact,
    /// Totals pass 2^53, so sums are rounded.
    Inexact,
    /// The amounts themselves are rounded, and many differ only in what is lost.
    Blurred,
}

const SCALES: [Scale; 5] = [
    Scale::Tiny,
    Scale::Ordinary,
    Scale::NearlyInexact,
    Scale::Inexact,
    Scale::Blurred,
];

impl Scale {
    /// An amount for a graph whose paths have at most `length` choices.
    fn amount(self, random: &mut Rng, length: usize) -> i128 {
        match self {
            Scale::Tiny => random.i128(-1..5),
            Scale::Ordinary => random.i128(-200..1000),
            Scale::NearlyInexact => random.i128(0..(1 << 52) / length as i128),
            Scale::Inexact => random.i128(-(1 << 51)..1 << 53),
            Scale::Blurred => (random.i128(0..4) << 58) + random.i128(-100..100),
        }
    }
}

pub struct Case {
    pub seed: u64,
    pub scale: Scale,
    pub problem: Rc<PathProblem>,
    pub paths: Vec<Path>,
    /// The best value within the limits.
    pub optimum: Option<i128>,
    pub maxima: Vec<i128>,
    amounts: IdVec<ChoiceId, Vec<i128>>,
}

/// Graphs with shared and unreachable nodes, and up to six limits that may be loose, exactly met or impossible.
pub fn cases(count: u64) -> impl Iterator<Item = Case> {
    (0..count).map(|seed| {
        let mut random = Rng::with_seed(seed);
        let scale = SCALES[seed as usize % SCALES.len()];
        let shape = random_shape(&mut random);
        let paths = all_paths(&shape);
        let length = paths.iter().map(Vec::len).max().unwrap();
        let width = 1 + random.choice([0, 1, 1, 2, 2, 3, 4, 6]).unwrap();
        let mut amounts = shape.for_each_choice(vec![0; width]);
        for amount in amounts.iter_mut().flatten() {
            *amount = scale.amount(&mut random, length);
        }
        let mut maxima = Vec::new();
        let model_path = random.choice(&paths).unwrap();
        for column in 1..width {
            let total = |path: &Path| -> i128 { path.iter().map(|&at| amounts[at][column]).sum() };
            let totals = paths.iter().map(total);
            maxima.push(match random.u8(..8) {
                0 => totals.max().unwrap(),
                1 => total(random.choice(&paths).unwrap()) - 1,
                _ => total(model_path),
            });
        }
        Case::new(seed, scale, shape, paths, amounts, maxima)
    })
}

/// Knapsacks whose value is close to the sum of their limits' totals, so that reduced costs rule out little.
pub fn hard_cases(count: u64) -> impl Iterator<Item = Case> {
    const OBJECTS: usize = 16;
    const LIMITS: usize = 4;
    (0..count).map(|seed| {
        let mut random = Rng::with_seed(seed);
        let scale = SCALES[seed as usize % SCALES.len()];
        let mut shape = Shape::default();
        let mut amounts: IdVec<ChoiceId, Vec<i128>> = IdVec::new();
        for _ in 0..OBJECTS {
            let uses = (0..LIMITS).map(|_| scale.amount(&mut random, LIMITS * OBJECTS).abs());
            let uses: Vec<i128> = uses.collect();
            let value = uses.iter().sum::<i128>() + random.i128(0..3);
            amounts.push([vec![value], uses].concat());
            amounts.push(vec![0; 1 + LIMITS]);
            shape.add_choice([]);
            shape.add_choice([]);
            shape.close_node();
        }
        amounts.push(vec![0; 1 + LIMITS]);
        shape.add_choice(shape.nodes());
        shape.close_node();
        let half = |column: usize| amounts.iter().map(|own| own[column]).sum::<i128>() / 2;
        let maxima = (1..=LIMITS).map(half).collect();
        let paths = all_paths(&shape);
        Case::new(seed, scale, shape, paths, amounts, maxima)
    })
}

impl Case {
    fn new(
        seed: u64,
        scale: Scale,
        shape: Shape,
        paths: Vec<Path>,
        amounts: IdVec<ChoiceId, Vec<i128>>,
        maxima: Vec<i128>,
    ) -> Case {
        let size = |column: usize| {
            let on =
                |path: &Path| -> i128 { path.iter().map(|&at| amounts[at][column].abs()).sum() };
            paths.iter().map(on).max().unwrap() as f64
        };
        let problem = PathProblem::new(
            Arc::new(shape),
            amounts.iter().flatten().map(|&own| own as f64).collect(),
            maxima.iter().map(|&max| max as f64).collect(),
            (0..=maxima.len()).map(size).collect(),
        );
        let mut case = Case {
            seed,
            scale,
            problem: Rc::new(problem),
            paths,
            optimum: None,
            maxima,
            amounts,
        };
        case.optimum = case.best_of(&case.paths);
        case
    }

    pub fn exact_totals(&self, path: &[ChoiceId]) -> Vec<i128> {
        let total = |column: usize| path.iter().map(|&at| self.amounts[at][column]).sum();
        (0..=self.maxima.len()).map(total).collect()
    }

    /// The path's value, if it is within the limits.
    pub fn value_of(&self, path: &[ChoiceId]) -> Option<i128> {
        let totals = self.exact_totals(path);
        let mut limits = totals[1..].iter().zip(&self.maxima);
        limits.all(|(total, max)| total <= max).then_some(totals[0])
    }

    pub fn best_of(&self, paths: &[Path]) -> Option<i128> {
        paths.iter().filter_map(|path| self.value_of(path)).max()
    }

    pub fn judge(&self) -> impl Fn(&[ChoiceId]) -> Option<i128> {
        |path| self.value_of(path)
    }

    /// Each is at a few random choices, of which no path has two.
    pub fn items(&self) -> Items {
        let mut random = Rng::with_seed(self.seed + 1);
        let shape = &self.problem.shape;
        let mut of_choice = shape.for_each_choice(0);
        for item in (0..ITEMS).map(|place| 1 << place) {
            for choice in random.choose_multiple(shape.all_choices(), 4) {
                let has_item = |path: &Path| path.iter().any(|&own| of_choice[own] & item != 0);
                if !self
                    .paths
                    .iter()
                    .any(|path| path.contains(&choice) && has_item(path))
                {
                    of_choice[choice] |= item;
                }
            }
        }
        let sizes = vec![self.problem.columns.sizes[0]; ITEMS];
        Items { of_choice, sizes }
    }

    /// Some are 0, and the others of a size that matters.
    pub fn random_multipliers(&self) -> Vec<f64> {
        let mut random = Rng::with_seed(!self.seed);
        let multiplier = |_| (1.5 * random.f64() - 0.3).max(0.0);
        self.maxima.iter().map(multiplier).collect()
    }

    /// The same choice for each node on every call.
    pub fn random_picks(&self) -> IdVec<NodeId, ChoiceId> {
        let mut random = Rng::with_seed(self.seed + 2);
        let shape = &self.problem.shape;
        let pick = |node| random.choice(shape.choices(node)).unwrap();
        shape.nodes().map(pick).collect()
    }

    /// The path's value, less its totals at these multipliers.
    pub fn score(&self, path: &[ChoiceId], multipliers: &[f64]) -> f64 {
        let totals = self.exact_totals(path);
        let limits = totals[1..].iter().zip(multipliers);
        let priced = limits.map(|(&total, multiplier)| total as f64 * multiplier);
        totals[0] as f64 - priced.sum::<f64>()
    }
}

impl fmt::Display for Case {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "seed {}, {:?}", self.seed, self.scale)
    }
}

/// In the order of choices that [`Shape::path`] gives.
pub fn all_paths(shape: &Shape) -> Vec<Path> {
    let mut paths = Vec::new();
    // Each entry is the start of a path, and the nodes that it meets so far.
    let mut unfinished = vec![(Path::new(), vec![shape.root()])];
    while let Some((path, nodes)) = unfinished.pop() {
        let Some(&node) = nodes.get(path.len()) else {
            paths.push(path);
            continue;
        };
        for choice in shape.choices(node) {
            let longer = [&path[..], &[choice]].concat();
            unfinished.push((longer, [&nodes, shape.children(choice)].concat()));
        }
    }
    paths
}

/// The paths of a restricted problem, as paths of the original.
pub fn lifted_paths(problem: Option<&PathProblem>) -> Vec<Path> {
    let Some(problem) = problem else {
        return Vec::new();
    };
    let paths = all_paths(&problem.shape).into_iter();
    paths.map(|path| problem.lift(path)).collect()
}

fn random_shape(random: &mut Rng) -> Shape {
    loop {
        let mut shape = Shape::default();
        let depth = random.u32(1..4);
        let root = add_random_node(&mut shape, random, depth);
        if shape.path_counts()[root] <= 400 {
            return shape;
        }
    }
}

/// The node's choices share a few pools of children, and take at most one from each, so no path meets a node twice.
fn add_random_node(shape: &mut Shape, random: &mut Rng, depth: u32) -> NodeId {
    let mut pools: Vec<Vec<NodeId>> = Vec::new();
    for _ in 0..if depth == 0 { 0 } else { random.u32(1..5) } {
        let mut pool = Vec::new();
        for _ in 0..random.u32(1..3) {
            let depth = random.u32(..depth);
            pool.push(add_random_node(shape, random, depth));
        }
        pools.push(pool);
    }
    for _ in 0..random.u32(1..4) {
        let mut children = Vec::new();
        for pool in &pools {
            if random.u8(..5) > 0 {
                children.extend(random.choice(pool));
            }
        }
        shape.add_choice(children);
    }
    shape.close_node()
}
