//! The beam's states, which are partial paths, and the moves that lead from one to the next.

use crate::graph::{ChoiceId, NodeId, Shape};
use crate::model::{Id, IdRange, IdSlice, IdVec, Lists, id_type};
use crate::solve::search::problem::PathProblem;
use crate::solve::search::relaxation::{DecisionOrder, PathDistribution};

id_type! {
    /// One of the states that are kept after a decision.
    pub StateId
}

id_type! {
    /// One way to deal with the node in hand.
    pub MoveId
}

id_type! {
    /// A bit of each state, which is set while its path has yet to decide the node that has this flag.
    pub Flag
}

// The numbers of a state, and those that a move adds to them.
const SURPRISAL: usize = 0;
const REDUCED_COST: usize = 1;
/// The expected value, less that of the first state.
const VALUE: usize = 2;
/// The expected excess over the first limit. Those over the others follow.
const EXCESSES: usize = 3;

/// The flag of each node that only some paths meet. A flag is used again once its node is decided.
pub struct PendingFlags {
    flags: IdVec<NodeId, Option<Flag>>,
    count: usize,
}

impl PendingFlags {
    pub fn new(shape: &Shape, order: &DecisionOrder) -> PendingFlags {
        let mut flags = shape.for_each_node(None);
        let mut free = Vec::new();
        let mut count = 0;
        for &node in &order.nodes {
            for &child in shape.choices(node).flat_map(|at| shape.children(at)) {
                if flags[child].is_some() {
                    continue;
                }
                if free.is_empty() {
                    free.push(Flag::from(count));
                    count += 1;
                }
                flags[child] = free.pop();
            }
            free.extend(flags[node]);
        }
        PendingFlags { flags, count }
    }

    /// `None` if every path meets the node.
    pub fn of(&self, node: NodeId) -> Option<Flag> {
        self.flags[node]
    }
}

/// What taking a choice, or passing its node by, does to a state.
#[derive(Clone, Copy)]
pub struct Move<'a> {
    /// `None` for the states whose path does not meet the node.
    pub choice: Option<ChoiceId>,
    pub hash: u64,
    numbers: &'a [f32],
    flipped_flags: &'a [Flag],
}

impl Move<'_> {
    pub fn surprisal(&self) -> f32 {
        self.numbers[SURPRISAL]
    }

    pub fn reduced_cost(&self) -> f32 {
        self.numbers[REDUCED_COST]
    }

    /// How it changes the expected total of this limit.
    pub fn shift(&self, row: usize) -> f32 {
        self.numbers[EXCESSES + row]
    }
}

/// The moves of one node.
pub struct Moves {
    choices: IdVec<MoveId, Option<ChoiceId>>,
    hashes: IdVec<MoveId, u64>,
    numbers: Lists<MoveId, f32>,
    flipped_flags: Lists<MoveId, Flag>,
    number_count: usize,
}

impl Moves {
    pub fn new(rows: usize) -> Moves {
        Moves {
            choices: IdVec::new(),
            hashes: IdVec::new(),
            numbers: Lists::default(),
            flipped_flags: Lists::default(),
            number_count: EXCESSES + rows,
        }
    }

    /// Becomes the moves of this node: passing it by if some paths do, and then each choice.
    pub fn list(
        &mut self,
        core: &PathProblem,
        distribution: &PathDistribution,
        flags: &PendingFlags,
        node: NodeId,
    ) {
        self.choices.clear();
        self.hashes.clear();
        self.numbers.truncate(0);
        self.flipped_flags.truncate(0);
        if flags.of(node).is_some() {
            self.choices.push(None);
            self.hashes.push(0);
            self.numbers
                .push(std::iter::repeat_n(0.0, self.number_count));
            self.flipped_flags.push([]);
        }
        for choice in core.shape.choices(node) {
            self.choices.push(Some(choice));
            self.hashes.push(hash_of_choice(core, node, choice));
            let own = [
                distribution.surprisals[choice],
                distribution.local_costs[choice],
            ];
            let numbers = own.iter().chain(&distribution.shifts[choice]);
            self.numbers.push(numbers.map(|&number| number as f32));
            let nodes = core.shape.children(choice).iter().chain([&node]);
            self.flipped_flags
                .push(nodes.filter_map(|&node| flags.of(node)));
        }
    }

    pub fn len(&self) -> usize {
        self.choices.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = Move<'_>> {
        self.choices.iter_enumerated().map(|(id, &choice)| Move {
            choice,
            hash: self.hashes[id],
            numbers: self.numbers.get(id),
            flipped_flags: self.flipped_flags.get(id),
        })
    }
}

/// These add up along a partial path to a hash of just its totals and the nodes that it has yet to decide.
fn hash_of_choice(core: &PathProblem, node: NodeId, choice: ChoiceId) -> u64 {
    let random = |seed: u64| fastrand::Rng::with_seed(seed).u64(..);
    let of_node = |node: NodeId| random(node.index() as u64);
    let mut hash = of_node(node).wrapping_neg();
    for (column, &amount) in (1..).zip(&core.amounts[choice]) {
        hash = hash.wrapping_add(random(!column).wrapping_mul((amount as i64).cast_unsigned()));
    }
    for &child in core.shape.children(choice) {
        hash = hash.wrapping_add(of_node(child));
    }
    hash
}

#[derive(Default)]
pub struct States {
    /// Equal for states with the same totals and the same nodes to come.
    pub hashes: IdVec<StateId, u64>,
    /// One kind of number for all states, and then the next, so that ranking them uses vector instructions.
    numbers: Vec<f32>,
    /// State by state.
    flags: Vec<u64>,
    words_per_state: usize,
}

impl States {
    /// The one state in which nothing is decided, with its expected excess over each limit.
    pub fn start(excesses: impl Iterator<Item = f64>, flags: &PendingFlags) -> States {
        let words_per_state = flags.count.div_ceil(64);
        let mut numbers = vec![0.0; EXCESSES];
        numbers.extend(excesses.map(|excess| excess as f32));
        States {
            hashes: vec![0].into(),
            numbers,
            flags: vec![0; words_per_state],
            words_per_state,
        }
    }

    pub fn len(&self) -> usize {
        self.hashes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.hashes.is_empty()
    }

    pub fn ids(&self) -> IdRange<StateId> {
        StateId::first(self.len())
    }

    pub fn surprisals(&self) -> &IdSlice<StateId, f32> {
        self.numbers_of(SURPRISAL)
    }

    pub fn reduced_costs(&self) -> &IdSlice<StateId, f32> {
        self.numbers_of(REDUCED_COST)
    }

    pub fn values(&self) -> &IdSlice<StateId, f32> {
        self.numbers_of(VALUE)
    }

    pub fn excesses(&self, row: usize) -> &IdSlice<StateId, f32> {
        self.numbers_of(EXCESSES + row)
    }

    fn numbers_of(&self, kind: usize) -> &IdSlice<StateId, f32> {
        IdSlice::from_ref(&self.numbers[kind * self.len()..][..self.len()])
    }

    #[inline]
    pub fn has_flag(&self, state: StateId, flag: Flag) -> bool {
        let word = self.flags[state.index() * self.words_per_state + flag.index() / 64];
        word >> (flag.index() % 64) & 1 == 1
    }

    /// Becomes the states that each move makes of its `parents` among the `old` ones, in that order.
    pub fn derive(&mut self, old: &States, moves: &Moves, parents: &Lists<MoveId, StateId>) {
        let count = parents.items().len();
        self.hashes.clear();
        self.numbers.clear();
        self.numbers.resize(count * moves.number_count, 0.0);
        self.flags.clear();
        self.words_per_state = old.words_per_state;
        for (own, parents) in moves.iter().zip(parents.iter()) {
            if parents.is_empty() {
                continue;
            }
            let first = self.hashes.len();
            for (kind, added) in own.numbers.iter().enumerate() {
                let before = old.numbers_of(kind);
                let after = &mut self.numbers[kind * count + first..];
                for (number, &parent) in after.iter_mut().zip(parents) {
                    *number = before[parent] + added;
                }
            }
            let hashes = parents.iter().map(|&parent| old.hashes[parent]);
            self.hashes
                .extend(hashes.map(|hash| hash.wrapping_add(own.hash)));
            if self.words_per_state > 0 {
                for &parent in parents {
                    self.push_flags(old, parent, own.flipped_flags);
                }
            }
        }
    }

    fn push_flags(&mut self, old: &States, parent: StateId, flipped: &[Flag]) {
        let words = self.words_per_state;
        let first = self.flags.len();
        self.flags
            .extend_from_slice(&old.flags[parent.index() * words..][..words]);
        for flag in flipped {
            self.flags[first + flag.index() / 64] ^= 1 << (flag.index() % 64);
        }
    }
}
