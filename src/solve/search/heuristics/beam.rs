//! Beam search: decides the nodes one by one, and keeps only the most promising partial paths after each.

use std::rc::Rc;

use super::neighbourhood::Picks;
use super::ranking::Ranking;
use super::selection::Selection;
use super::states::{Moves, PendingFlags, StateId, States};
use super::undecided::UndecidedTotals;
use crate::graph::{ChoiceId, Meter, NodeId, Path};
use crate::model::{Id, Lists, Packed};
use crate::solve::search::incumbent::Incumbent;
use crate::solve::search::problem::PathProblem;
use crate::solve::search::relaxation::{DecisionOrder, PathDistribution};
use crate::solve::tuning::beam::{FINALISTS, LONGEST_TRAIL};

/// A state's totals are in single precision, so they may be off by about this share of their column's size.
const STATE_ERROR: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct BeamSettings<'a> {
    pub multipliers: &'a [f64],
    /// That of the [`PathDistribution`] that steers it.
    pub temperature: f64,
    /// The most states kept after each decision.
    pub width: usize,
    /// The highest reduced cost that a better answer can have.
    pub slack: f64,
}

pub struct BeamOutcome {
    /// It finished some paths, and none was within the limits.
    pub has_missed: bool,
    /// Its most promising path, whether within the limits or not.
    pub leader: Picks,
}

/// Offers the best path that it finds.
pub fn beam_search(
    core: &Rc<PathProblem>,
    settings: BeamSettings,
    incumbent: &mut Incumbent,
    meter: &Meter,
) -> BeamOutcome {
    let distribution = PathDistribution::new(core, settings.multipliers, settings.temperature);
    let order = DecisionOrder::by_impact(core, &distribution, settings.multipliers);
    let mut beam = Beam::new(core, &distribution, &order, settings);
    meter.spend(20 * core.pass_steps());
    for &node in &order.nodes {
        meter.spend(beam.decide(node));
        if beam.states.is_empty() || meter.is_interrupted() {
            return BeamOutcome {
                has_missed: false,
                leader: beam.best_choices(),
            };
        }
    }
    let fitting = beam.finalists().into_iter().find(|&state| {
        let path = beam.path_to(state);
        incumbent.offer(core, &path, &core.totals(&path))
    });
    BeamOutcome {
        has_missed: fitting.is_none(),
        leader: beam.picks_of(fitting.unwrap_or_else(|| beam.nearest_miss())),
    }
}

/// How a state came about.
#[derive(Clone, Copy)]
struct Link {
    /// Among the states before the decision.
    parent: StateId,
    /// None if its path does not meet the node.
    choice: Packed<ChoiceId>,
}

struct Beam<'a> {
    core: &'a PathProblem,
    distribution: &'a PathDistribution,
    flags: PendingFlags,
    undecided: UndecidedTotals,
    states: States,
    /// For each decision made, a link for each state after it.
    trail: Lists<usize, Link>,
    // The rest is kept between decisions only to use its memory again.
    next_states: States,
    moves: Moves,
    ranking: Ranking,
    selection: Selection,
}

impl<'a> Beam<'a> {
    fn new(
        core: &'a PathProblem,
        distribution: &'a PathDistribution,
        order: &DecisionOrder,
        settings: BeamSettings,
    ) -> Beam<'a> {
        let widest = LONGEST_TRAIL / (order.nodes.len() + 1);
        let flags = PendingFlags::new(&core.shape, order);
        let multipliers = settings.multipliers;
        Beam {
            core,
            distribution,
            undecided: UndecidedTotals::new(core, distribution, multipliers, settings.temperature),
            states: States::start(core.columns.excesses(&distribution.mean), &flags),
            flags,
            trail: Lists::default(),
            next_states: States::default(),
            moves: Moves::new(core.rows()),
            ranking: Ranking::new(settings.slack),
            selection: Selection::new(settings.width.min(widest).max(1)),
        }
    }

    /// Replaces the states by the best that deciding the node leads to. Returns the steps taken.
    fn decide(&mut self, node: NodeId) -> u64 {
        let shape = &self.core.shape;
        let states = &self.states;
        self.undecided
            .remove(self.distribution, shape.choices(node));
        let flag = self.flags.of(node);
        if flag.is_some_and(|flag| !states.ids().any(|state| states.has_flag(state, flag))) {
            return 20 + states.len() as u64;
        }

        self.moves
            .list(self.core, self.distribution, &self.flags, node);
        let moves = &self.moves;
        let ranks = self.ranking.rank(states, moves, flag, &self.undecided);
        let parents = self.selection.select(states, moves, ranks);
        self.next_states.derive(states, moves, parents);
        let links = moves.iter().zip(parents.iter()).flat_map(|(own, parents)| {
            let choice = own.choice.into();
            parents.iter().map(move |&parent| Link { parent, choice })
        });
        self.trail.push(links);
        std::mem::swap(&mut self.states, &mut self.next_states);

        let rows = self.core.rows();
        let per_state = 6 + rows + moves.len() * (2 + rows / 4);
        (150 + 10 * rows * moves.len() + self.states.len() * per_state) as u64
    }

    /// The best few finished states that seem to be within the limits, the best first.
    fn finalists(&self) -> Vec<StateId> {
        let mut finalists: Vec<StateId> = self.states.ids().collect();
        for row in 0..self.core.rows() {
            let excesses = self.states.excesses(row);
            let tolerance = 0.5 + STATE_ERROR * self.core.columns.limit_size(row);
            finalists.retain(|&state| f64::from(excesses[state]) < tolerance);
        }
        let values = self.states.values();
        finalists.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
        finalists.truncate(FINALISTS);
        finalists
    }

    /// The finished state whose excesses are least, against their limits' sizes.
    fn nearest_miss(&self) -> StateId {
        let overshoot = |&state: &StateId| -> f64 {
            let share = |row| {
                let excess = f64::from(self.states.excesses(row)[state]);
                excess.max(0.0) / self.core.columns.limit_size(row).max(1.0)
            };
            (0..self.core.rows()).map(share).sum()
        };
        let states = self.states.ids();
        let nearest = states.min_by(|a, b| overshoot(a).total_cmp(&overshoot(b)));
        nearest.unwrap_or_default()
    }

    fn path_to(&self, state: StateId) -> Path {
        let picks = self.picks_of(state);
        self.core.shape.path(|node| picks[node])
    }

    fn best_choices(&self) -> Picks {
        let shape = &self.core.shape;
        let best = |node| self.distribution.best_choice(shape, node);
        shape.nodes().map(best).collect()
    }

    /// A node that the state has not decided takes its best choice.
    fn picks_of(&self, mut state: StateId) -> Picks {
        let shape = &self.core.shape;
        let mut picks = self.best_choices();
        for links in self.trail.iter().rev() {
            let link = links[state.index()];
            if let Some(choice) = link.choice.get() {
                picks[shape.node_of(choice)] = choice;
            }
            state = link.parent;
        }
        picks
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::solve::search::problem::VALUE;
    use crate::solve::search::testing::{Case, cases};

    /// With no multipliers, a path's reduced cost is the value that it lacks.
    fn settings(multipliers: &[f64], width: usize, slack: f64) -> BeamSettings<'_> {
        BeamSettings {
            multipliers,
            temperature: 1e30,
            width,
            slack,
        }
    }

    /// The paths of the last states, after checking that each state's numbers are those of its path.
    fn finished_paths(case: &Case, settings: BeamSettings) -> Vec<Path> {
        let problem = &case.problem;
        let multipliers = settings.multipliers;
        let distribution = PathDistribution::new(problem, multipliers, settings.temperature);
        let order = DecisionOrder::by_impact(problem, &distribution, multipliers);
        let mut beam = Beam::new(problem, &distribution, &order, settings);
        for &node in &order.nodes {
            beam.decide(node);
            assert!((1..=settings.width).contains(&beam.states.len()), "{case}");
        }
        let size = problem.columns.sizes.iter().copied().fold(1.0, f64::max);
        let is_close = |own: f32, expected: f64| (f64::from(own) - expected).abs() < 1e-5 * size;
        let mut paths = Vec::new();
        for state in beam.states.ids() {
            let path = beam.path_to(state);
            let totals = problem.totals(&path);
            let value = totals[VALUE] - distribution.mean[VALUE];
            assert!(is_close(beam.states.values()[state], value), "{case}");
            for (row, excess) in problem.columns.excesses(&totals).enumerate() {
                assert!(is_close(beam.states.excesses(row)[state], excess), "{case}");
            }
            paths.push(path);
        }
        paths
    }

    #[test]
    fn each_state_stands_for_a_path_with_its_totals() {
        for case in cases(300).filter(|case| case.problem.columns.is_exact) {
            let multipliers = case.random_multipliers();
            for width in [1, 3, 50] {
                let settings = BeamSettings {
                    temperature: 0.05 * case.problem.columns.sizes[VALUE].max(1.0),
                    ..settings(&multipliers, width, f64::INFINITY)
                };
                for path in finished_paths(&case, settings) {
                    assert!(case.paths.contains(&path), "{case}");
                }
            }
        }
    }

    #[test]
    fn with_no_limits_a_wide_beam_keeps_each_value_within_the_slack() {
        let is_plain = |case: &Case| case.maxima.is_empty() && case.problem.columns.is_exact;
        for case in cases(1000).filter(is_plain) {
            let value = |path: &Path| case.exact_totals(path)[VALUE];
            let all: BTreeSet<i128> = case.paths.iter().map(value).collect();
            let top = *all.last().unwrap();
            let slack = (top - all.first().unwrap()) / 2;
            let paths = finished_paths(&case, settings(&[], 1000, slack as f64));
            let kept: BTreeSet<i128> = paths.iter().map(value).collect();
            assert!(
                all.range(top - slack..).all(|own| kept.contains(own)),
                "{case}"
            );
            assert!(top - kept.first().unwrap() <= slack + slack / 500, "{case}");
        }
    }

    #[test]
    fn a_beam_with_room_for_every_path_finds_the_optimum() {
        // Single precision tells apart only totals of this size.
        let is_small = |case: &Case| case.problem.columns.sizes[VALUE] < 1e5;
        for case in cases(500).filter(is_small) {
            let judge = case.judge();
            let mut incumbent = Incumbent::new(&case.problem, &judge, 0.0, None);
            let multipliers = vec![0.0; case.maxima.len()];
            let settings = settings(&multipliers, 1000, f64::INFINITY);
            let outcome = beam_search(&case.problem, settings, &mut incumbent, &Meter::default());
            assert_eq!(incumbent.value(), case.optimum, "{case}");
            assert_eq!(outcome.has_missed, case.optimum.is_none(), "{case}");
        }
    }
}
