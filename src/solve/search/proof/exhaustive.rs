//! Depth-first search of every path that could reach the target. It closes a small problem.
//!
//! Deciding a node lowers many bounds by one vector subtraction, and the search turns back when any falls below the
//! target: nearly the pruning of fresh multipliers, at the cost of a few instructions.

use std::rc::Rc;

use super::bound_vector::{BoundVector, is_any_below};
use crate::graph::{ChoiceId, Meter, NodeId};
use crate::model::{IdRange, IdVec};
use crate::solve::search::aim::Effort;
use crate::solve::search::incumbent::Incumbent;
use crate::solve::search::problem::PathProblem;
use crate::solve::search::relaxation::{DecisionOrder, PathDistribution, Relaxation};
use crate::solve::tuning::exhaustive::{
    FEW_PATHS, MOST_LISTED_PATHS, POLL_STEPS, SMALL_BOUNDS, SMALL_CHOICES, SMALL_STEPS,
    SMALL_STEPS_DIVISOR, STEPS_PER_PATH, TEMPERATURE_SHARE, TINY_BOUNDS, TINY_CHOICES, TINY_STEPS,
};

/// The lane that each node's choices are sorted by, so that it can rule out all the later ones at once.
const LEADING_LANE: usize = 0;

/// Whether the optimum is now known. Relaxing a tiny problem would take longer than searching it.
pub fn exhaust_if_tiny(
    problem: &Rc<PathProblem>,
    incumbent: &mut Incumbent,
    meter: &Meter,
) -> bool {
    let has_lane_for_each_limit = problem.rows() + 2 <= TINY_BOUNDS;
    let is_tiny = problem.shape.choice_count() <= TINY_CHOICES && has_lane_for_each_limit;
    if !is_tiny || incumbent.allowed_gap() > 0.0 {
        return false;
    }
    let order = DecisionOrder::top_down(&problem.shape);
    let bounds = BoundVector::<TINY_BOUNDS>::guessed(problem, incumbent.target());
    DepthFirst::new(problem, &order, bounds).run(TINY_STEPS, incumbent, meter)
}

/// How many paths a search that has to finish should be ready to list, whatever the size of the graph.
///
/// Listing few paths is sure to end, while branching may peel off one at a time.
pub fn paths_to_list(problem: &PathProblem, effort: Effort, has_split: bool) -> Option<u64> {
    if !matches!(effort, Effort::Listing | Effort::Unlimited) {
        return None;
    }
    let paths = problem.shape.path_counts()[problem.shape.root()];
    if effort == Effort::Listing && !has_split {
        Some(paths.min(MOST_LISTED_PATHS))
    } else {
        (paths <= FEW_PATHS).then_some(paths)
    }
}

/// Whether every path that reaches the target was found or ruled out. `listed_paths` is from [`paths_to_list`], and
/// `spent` is what the whole search has taken.
pub fn exhaust_if_small(
    problem: &Rc<PathProblem>,
    relaxation: &Relaxation,
    listed_paths: Option<u64>,
    spent: u64,
    incumbent: &mut Incumbent,
    meter: &Meter,
) -> bool {
    if problem.shape.choice_count() > SMALL_CHOICES && listed_paths.is_none() {
        return false;
    }
    let multipliers = &relaxation.multipliers;
    let target = incumbent.target();
    let slack = (relaxation.bound - target).max(1.0);
    let distribution = PathDistribution::new(problem, multipliers, TEMPERATURE_SHARE * slack);
    let order = DecisionOrder::by_impact(problem, &distribution, multipliers);
    let bounds =
        BoundVector::<SMALL_BOUNDS>::around(problem, &distribution, multipliers, slack, target);
    meter.spend(30 * problem.pass_steps());
    let usual = (spent / SMALL_STEPS_DIVISOR).clamp(SMALL_STEPS.0, SMALL_STEPS.1);
    let steps = usual + STEPS_PER_PATH * listed_paths.unwrap_or(0);
    DepthFirst::new(problem, &order, bounds).run(steps, incumbent, meter)
}

/// One node of the current path.
struct Level<const N: usize> {
    /// In the order of decisions.
    position: usize,
    /// Its places in [`DepthFirst::sorted_choices`] that are still to try.
    untried: IdRange<ChoiceId>,
    /// Before the node is decided.
    headroom: [f32; N],
}

struct DepthFirst<'a, const N: usize> {
    problem: &'a Rc<PathProblem>,
    order: &'a [NodeId],
    /// For each node of the order, its position there.
    positions: IdVec<NodeId, usize>,
    /// In the places of each node's choices, those choices from the cheapest to the dearest.
    sorted_choices: IdVec<ChoiceId, ChoiceId>,
    bounds: BoundVector<N>,
    /// The headroom that a path must keep. It rises with each better incumbent.
    needed: [f32; N],
    /// The positions of the nodes that the current path meets.
    met: PositionSet,
    picks: IdVec<NodeId, ChoiceId>,
    stack: Vec<Level<N>>,
}

impl<'a, const N: usize> DepthFirst<'a, N> {
    fn new(problem: &'a Rc<PathProblem>, order: &'a DecisionOrder, bounds: BoundVector<N>) -> Self {
        let shape = &problem.shape;
        let cost = |choice: ChoiceId| bounds.costs[choice][LEADING_LANE];
        let mut positions = shape.for_each_node(0);
        let mut sorted_choices: IdVec<ChoiceId, ChoiceId> = shape.all_choices().collect();
        let mut met = PositionSet::new(order.nodes.len());
        for (position, &node) in order.nodes.iter().enumerate() {
            positions[node] = position;
            let choices = &mut sorted_choices.raw[shape.choices(node).indices()];
            choices.sort_by(|&a, &b| cost(a).total_cmp(&cost(b)));
            if order.is_certain[node] {
                met.flip(position);
            }
        }
        let first_choices = shape.nodes().map(|node| shape.choices(node).start);
        DepthFirst {
            problem,
            order: &order.nodes,
            positions,
            sorted_choices,
            bounds,
            needed: [0.0; N],
            met,
            picks: first_choices.collect(),
            stack: Vec::new(),
        }
    }

    /// Whether the search ended within `steps`.
    fn run(mut self, steps: u64, incumbent: &mut Incumbent, meter: &Meter) -> bool {
        let mut spent = 0;
        let mut unpolled = 0;
        match self.met.first_from(0) {
            Some(position) => self.descend(position, self.bounds.headroom),
            None => unpolled += self.offer_path(incumbent),
        }
        loop {
            while !self.stack.is_empty() && unpolled < POLL_STEPS.min(steps) {
                unpolled += 2 + N as u64 / 8;
                if self.try_next_choice() {
                    unpolled += self.offer_path(incumbent);
                }
            }
            meter.spend(unpolled);
            spent += std::mem::take(&mut unpolled);
            if self.stack.is_empty() || spent >= steps || meter.is_interrupted() {
                return self.stack.is_empty();
            }
        }
    }

    /// Tries the deepest node's next choice, or leaves the node if it has none. Returns whether that completes a path.
    #[inline]
    fn try_next_choice(&mut self) -> bool {
        let Some(level) = self.stack.last_mut() else {
            return false;
        };
        let Some(choice) = level.untried.next().map(|at| self.sorted_choices[at]) else {
            self.backtrack();
            return false;
        };
        let costs = &self.bounds.costs[choice];
        let is_affordable =
            level.headroom[LEADING_LANE] - costs[LEADING_LANE] >= self.needed[LEADING_LANE];
        if !is_affordable {
            self.backtrack();
            return false;
        }
        let headroom = std::array::from_fn(|lane| level.headroom[lane] - costs[lane]);
        if is_any_below(&headroom, &self.needed) {
            return false;
        }

        let position = level.position;
        self.picks[self.order[position]] = choice;
        self.flip_children(choice);
        let next = self.met.first_from(position + 1);
        match next {
            Some(position) => self.descend(position, headroom),
            None => self.flip_children(choice),
        }
        next.is_none()
    }

    #[inline]
    fn descend(&mut self, position: usize, headroom: [f32; N]) {
        self.stack.push(Level {
            position,
            untried: self.problem.shape.choices(self.order[position]),
            headroom,
        });
    }

    /// Leaves the deepest node, and takes back the choice at the one before it.
    #[inline]
    fn backtrack(&mut self) {
        self.stack.pop();
        if let Some(level) = self.stack.last() {
            self.flip_children(self.picks[self.order[level.position]]);
        }
    }

    /// Adds the choice's children to the nodes met, or takes them out again.
    #[inline]
    fn flip_children(&mut self, choice: ChoiceId) {
        for &child in self.problem.shape.children(choice) {
            self.met.flip(self.positions[child]);
        }
    }

    /// Returns the steps taken.
    fn offer_path(&mut self, incumbent: &mut Incumbent) -> u64 {
        let path = self.problem.shape.path(|node| self.picks[node]);
        incumbent.offer(self.problem, &path, &self.problem.totals(&path));
        self.needed = self.bounds.needed_for(incumbent.target());
        40 + (path.len() * self.problem.width()) as u64
    }
}

/// A bit for each position in the order of decisions.
struct PositionSet(Vec<u64>);

impl PositionSet {
    fn new(positions: usize) -> PositionSet {
        PositionSet(vec![0; positions.div_ceil(64)])
    }

    #[inline]
    fn flip(&mut self, position: usize) {
        self.0[position / 64] ^= 1 << (position % 64);
    }

    #[inline]
    fn first_from(&self, position: usize) -> Option<usize> {
        let mut index = position / 64;
        let mut word = self.0.get(index)? & (u64::MAX << (position % 64));
        while word == 0 {
            index += 1;
            word = *self.0.get(index)?;
        }
        Some(index * 64 + word.trailing_zeros() as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::search::testing::{Case, cases, hard_cases};

    /// With nothing known, and with a value that only an optimal path beats.
    fn known_values(case: &Case) -> [Option<i128>; 2] {
        [None, case.optimum.map(|optimum| optimum - 1)]
    }

    #[test]
    fn with_guessed_multipliers_it_finds_the_optimum() {
        for case in cases(400) {
            let judge = case.judge();
            let order = DecisionOrder::top_down(&case.problem.shape);
            for known in known_values(&case) {
                let mut incumbent = Incumbent::new(&case.problem, &judge, 0.0, known);
                let bounds = BoundVector::<TINY_BOUNDS>::guessed(&case.problem, incumbent.target());
                let search = DepthFirst::new(&case.problem, &order, bounds);
                assert!(search.run(u64::MAX, &mut incumbent, &Meter::default()));
                assert_eq!(incumbent.value(), case.optimum, "{case}");
            }
        }
    }

    #[test]
    fn around_any_multipliers_it_finds_the_optimum() {
        for case in cases(400) {
            let judge = case.judge();
            let relaxation = Relaxation {
                multipliers: case.random_multipliers(),
                bound: case.problem.columns.largest_value(),
                mix: Vec::new(),
            };
            let listed = paths_to_list(&case.problem, Effort::Unlimited, true);
            assert_eq!(listed, Some(case.paths.len() as u64), "{case}");
            for known in known_values(&case) {
                let meter = Meter::default();
                let mut incumbent = Incumbent::new(&case.problem, &judge, 0.0, known);
                let is_closed = exhaust_if_small(
                    &case.problem,
                    &relaxation,
                    listed,
                    0,
                    &mut incumbent,
                    &meter,
                );
                assert!(is_closed, "{case}");
                assert_eq!(incumbent.value(), case.optimum, "{case}");
            }
        }
    }

    #[test]
    fn out_of_steps_it_claims_nothing() {
        for case in hard_cases(2) {
            let judge = case.judge();
            let mut incumbent = Incumbent::new(&case.problem, &judge, 0.0, None);
            let meter = Meter::default();
            assert!(!exhaust_if_tiny(&case.problem, &mut incumbent, &meter));
            assert!((TINY_STEPS..2 * TINY_STEPS).contains(&meter.steps()));
        }
    }

    #[test]
    fn the_set_finds_the_next_position_across_words() {
        let members = [0, 63, 64, 200];
        let mut set = PositionSet::new(256);
        for position in members.into_iter().chain([130, 130]) {
            set.flip(position);
        }
        for from in 0..=256 {
            let expected = members.into_iter().find(|&position| position >= from);
            assert_eq!(set.first_from(from), expected);
        }
    }
}
