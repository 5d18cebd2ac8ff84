//! The numbers that steer compiling. They trade time against how much compiles, and none can make an answer wrong.

// Encoding

/// An inequality over this few marks becomes clauses, which the graph then holds exactly. Their number can double
/// with each further mark.
pub const MOST_TERMS_AS_CLAUSES: usize = 6;
/// A group whose counting lattice would have more nodes than this becomes a row.
pub const LARGEST_LATTICE: usize = 2_000_000;
/// A longer clause is split by gates, since it would tie all its variables together.
pub const LONGEST_CLAUSE: usize = 64;
/// The inputs of one gate in the trees that encode large groups and long clauses. At most one of four takes six
/// clauses.
pub const GATE_INPUTS: usize = 4;
/// A disjunction is multiplied into a conjunction only while one of the two is this short, so that the clauses stay
/// linear in the formula.
pub const SHORT_FACTOR: usize = 8;

/// A comparison of values becomes gates if its decision diagram has at most this many nodes for each term. One of two
/// values needs three or four; a wider one would tie more together than a row costs.
pub const DIAGRAM_NODES_A_TERM: usize = 8;
/// Where a table must be clauses, one with up to this many rows is followed combination by combination, which propagates
/// well. A larger one gets a gate for each row, which stays linear in its size.
pub const MOST_ROWS_BY_COMBINATION: usize = 256;

// Compiling

/// Rows with lists in their cells can overlap. Up to this many combinations are marked to see if they cover all.
pub const MOST_MARKED_COMBINATIONS: usize = 1 << 14;

/// Probing gets this many steps for each literal of the clauses, which lets it finish on real models.
pub const PROBING_STEPS_A_LITERAL: u64 = 200;
/// Past this degree, tracking the edges that an elimination adds costs more than it tells.
pub const HIGHEST_TRACKED_DEGREE: usize = 96;
/// A variable at the end of a longer chain of eliminations waits, so that long chains are split in the middle.
pub const LONGEST_CHAIN: u32 = 32;
/// A component gets a millionth of the budget for each of this many literals, even after a hard one has used it up.
pub const MOST_LITERALS_IN_A_SHARE: usize = 10_000;

/// Tables earn this many millionths of the budget for each cell, beyond the budget itself. A car range of a million
/// cells needs about a third of that.
pub const SHARES_A_CELL: u64 = 5;
/// A catalogue's rules mostly tie neighbouring categories, so its work grows with its size and seldom explodes. It earns
/// this many millionths of the budget for each literal, twice what generated ones of 150 categories need...
pub const CATALOGUE_SHARES_A_LITERAL: u64 = 200;
/// ...up to this many budgets.
pub const MOST_CATALOGUE_BUDGETS: u64 = 10;

// The graph's layout

/// A part that several choices use is copied up to this size, and becomes a shared node past it.
pub const LARGEST_COPY: usize = 3;
/// Nodes up to this height are ordered in blocks of [`BLOCK_NODES`], so that a pass finds their children in the
/// processor's cache.
pub const BLOCK_HEIGHT: u32 = 8;
pub const BLOCK_NODES: usize = 1 << 14;

// Projections

/// What all of a node's choices share moves up into its parents, up to this size. It must travel far before the copies
/// of a subgraph become equal: a sparse eCos model is four times smaller than with a size of 4.
pub const LARGEST_HOISTED: usize = 64;
/// A node that is all of a choice gives its own choices to the parent, up to this size.
pub const LARGEST_INLINED: usize = 24;
/// Where most marks have numbers, a projection gains little. It is tried up to this size, which takes a few milliseconds.
pub const LARGEST_DENSE_PROJECTED: u64 = 20_000;
/// A projection is kept if it has at most this share of the graph's size. Otherwise the way back costs what it saves.
pub const LARGEST_PROJECTION_SHARE: f64 = 0.75;

// Partly compiled models

/// For finding a first valid configuration. Real models take about one decision for each feature.
pub const FIRST_SOLUTION_DECISIONS: u64 = 20_000_000;
/// For each question about what a partial selection forces, of which one request can ask many.
pub const BACKBONE_DECISIONS: u64 = 2_000_000;
/// The backbone is sought with repairs of these lengths in turn, so that the cheap questions are answered first...
pub const BACKBONE_REPAIR_STEPS: [u64; 2] = [400, REPAIR_STEPS];
/// ...and then with the SAT solver. After these steps in all, the rest is left open: a tenth of a second.
pub const BACKBONE_STEPS: u64 = 40_000_000;
/// The relaxation may take this many times the steps of a restriction to compile, since it is made only once.
pub const RELAXING_FACTOR: u64 = 3;
/// A restriction is narrowed until no variable has more neighbours than this when it is eliminated. Its graph is
/// exponential in that.
pub const WIDEST_RESTRICTION: usize = 8;
/// Each round of narrowing fixes one in this many of the widest variables. Fewer leave a larger restriction, in more
/// rounds.
pub const HUBS_FOR_ONE_FIXED: usize = 6;

// Rows in the graph

/// Rows are narrow if sorting by them has about this many sums so far to tell apart: 200 options under a budget of
/// 1,000 watts.
pub const MOST_NARROW_SUMS: u64 = 200_000;
/// A sum so far takes about four units of size. Passes over a graph this large still keep up with a user's clicks.
pub const GROWTH_IF_NARROW: u64 = 4 * MOST_NARROW_SUMS;
/// Other rows seldom fit, so they get a millisecond or two.
pub const GROWTH_FOR_A_TRY: u64 = 20_000;
/// Where listing gave up after its second of work, sorting gets a part of another. That settles an equality over some
/// 35 options with any factors.
pub const GROWTH_IF_PERHAPS_SMALL: u64 = 3_000_000;
/// Each row takes a pass over all that was built before it. This bounds them together.
pub const MOST_SORTING_PASS_STEPS: u64 = 20_000_000;

// Telling whether a model is small

/// A model with at most this many configurations is always solved to the end, and propagated exactly.
pub const SMALL: u64 = 65_536;
/// Listing paths under rows takes at most this many steps: about a second.
pub const ENUMERATION_STEPS: usize = 300_000_000;
/// It holds a number for each row and choice, and at most this many.
pub const MOST_ENUMERATION_COSTS: usize = 30_000_000;

/// Mending the clauses that a change breaks is given up after these steps. Nine in ten repairs that succeed take far fewer.
pub const REPAIR_STEPS: u64 = 20_000;
/// A search that keeps a solution's values where it can is given up after these steps for each literal: dozens of passes.
pub const GREEDY_STEPS_A_LITERAL: u64 = 50;

/// Simplifying the clauses of a model that did not compile.
pub mod simplifying {
    /// Each stage of a round gets this many steps for each literal, which lets it finish on real models...
    pub const STEPS_A_LITERAL: u64 = 4_000;
    /// ...but no more than this many times the compile budget: about a second...
    pub const COMPILE_BUDGETS: u64 = 4;
    /// ...and at least this many, so that a low compile budget still leaves a small model simplified.
    pub const LEAST_STEPS: u64 = 1_000_000;
    /// There are at most this many rounds...
    pub const ROUNDS: usize = 2;
    /// ...and another follows only one that left the clauses this many times shorter.
    pub const WORTHWHILE_SHRINKING: usize = 2;
    /// A question to the SAT solver is given up after these decisions...
    pub const DECISIONS: u64 = 20_000;
    /// ...and these for each variable, since even an easy one sets them all.
    pub const DECISIONS_A_VARIABLE: u64 = 4;
    /// A constraint of up to this many literals is not split before it is simplified. Its work can grow with the square.
    pub const LONGEST_SIMPLIFIED_CLAUSE: usize = 1_000;
    /// Afterwards a longer one than this becomes a chain of gates. A short one ties less together than its gates would.
    pub const LONGEST_UNSPLIT_CLAUSE: usize = 12;
}
