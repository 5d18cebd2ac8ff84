//! The numbers of the branch and bound: its effort, its bounds and its proofs.

/// How long the branch and bound goes on.
pub mod effort {
    /// The usual work for a gap that is already narrow is these steps, so that a small model gets a fair try...
    pub const USUAL_STEPS: u64 = 150_000;
    /// ...and these passes over the graph, so that a large one does too.
    pub const USUAL_PASSES: u64 = 100;
    /// A search that proves its gap within this many steps gets the rest of the usual steps to try for the optimum. That
    /// costs less than the request's way through HTTP.
    pub const QUICK_STEPS: u64 = USUAL_STEPS / 2;
    /// Up to this gap there is little left to gain, and the search gets the usual work only. A wider gap makes a better
    /// answer both likelier and worth more, so the work grows with its square...
    pub const NARROW_GAP: f64 = 0.003;
    /// ...up to this many times as much.
    pub const MOST_PATIENCE: f64 = 30.0;
    /// Giving up with no answer at all is the worst outcome.
    pub const NO_ANSWER_PATIENCE: f64 = 500.0;
    /// What a request for less than the default gap may spend when it has no time limit: under a second.
    pub const THOROUGH_STEPS: u64 = 200_000_000;
    /// What `mmkp-exact` may spend when it has no time limit: a few seconds.
    pub const MMKP_EXACT_STEPS: u64 = 1_000_000_000;
}

/// The most that each stage may have of all a search's work. Its first run is free, and the rest goes to branching,
/// without which no stage copes with a large item.
pub mod shares {
    pub const NARROW_BEAMS: f64 = 0.1;
    /// With the swaps that follow them.
    pub const WIDE_BEAMS: f64 = 0.2;
    /// With more binding limits than this, branches are dear and seldom close...
    pub const MANY_LIMITS: f64 = 8.0;
    /// ...so wide beams get this share.
    pub const WIDE_BEAMS_FOR_MANY_LIMITS: f64 = 0.6;
    pub const KERNELS: f64 = 0.5;
    /// Depth-first searches that had to be given up.
    pub const EXHAUSTING: f64 = 0.2;
    /// Fixing by many bounds, where it drops little.
    pub const FIXING: f64 = 0.05;
    pub const COLLAPSING: f64 = 0.1;
}

/// Projecting the graph for one query, which pins or weighs marks that have no numbers.
pub mod projecting {
    /// It is done only if the model's own projection is this many times smaller than the graph.
    pub const LEAST_SHRINKING: u64 = 3;
    /// It takes about as long as these passes over the graph.
    pub const PASSES: u64 = 15;
}

/// Column generation, which looks for the multipliers with the lowest bound.
pub mod relaxation {
    /// It ends once the bound can fall by only this share of the gap allowed: the rest would seldom close a branch.
    pub const PRECISION: f64 = 0.03;
    /// A wider gap counts as this one there, since the beam needs good multipliers even where the bound does not.
    pub const WIDEST_GAP: f64 = 1e-3;
    /// The cap on its rounds, in case it stalls, is this many...
    pub const BASE_ROUNDS: usize = 60;
    /// ...and this many for each limit, since each is another multiplier to find...
    pub const ROUNDS_PER_LIMIT: usize = 30;
    /// ...for up to this many limits. Beyond them the master problem makes a round too dear.
    pub const MOST_COUNTED_LIMITS: usize = 40;
    /// The first box around multipliers from a like problem, relative to their mean. They are nearly right.
    pub const WARM_RADIUS: f64 = 0.2;
    /// The first box around guessed multipliers.
    pub const COLD_RADIUS: f64 = 0.5;
    /// A smaller mean counts as this, so that a box around multipliers of 0 has a size.
    pub const LEAST_MEAN: f64 = 0.01;
    /// A side of the box that held back a step to a lower bound grows by this factor.
    pub const GROWTH_AFTER_PROGRESS: f64 = 2.0;
    /// When nothing in the box is better, its binding sides grow faster, since only a far step can help.
    pub const GROWTH_WHEN_STUCK: f64 = 8.0;
    /// Where no mix of paths is within the limits, the box would grow for ever.
    pub const LARGEST_RADIUS: f64 = 1e15;
    /// The weight of the best multipliers so far in the next trial. It damps the swings of the master's duals.
    pub const SMOOTHING: f64 = 0.5;
    /// The cap on the pivots of one solve of the master problem, in case it cycles, is this many...
    pub const BASE_PIVOTS: usize = 10;
    /// ...and this many for each row. It starts from the last basis, so it seldom needs more than a few.
    pub const PIVOTS_PER_ROW: usize = 4;
}

/// Reduced-cost fixing by many bounds at once.
pub mod fixing {
    /// Enough for every kind below, with three or four limits.
    pub const BOUNDS: usize = 16;
    /// Besides one for each limit alone, the bounds have all the multipliers times each of these...
    pub const FACTORS_OF_ALL: [f64; 2] = [0.7, 1.4];
    /// ...or one of them times each of these.
    pub const FACTORS_OF_ONE: [f64; 3] = [0.7, 1.4, 0.0];
    /// It takes 200 bytes a choice, so a larger problem goes without.
    pub const MOST_CHOICES: usize = 100_000;
    /// It has paid for itself if the problem shrinks to this share.
    pub const GAINFUL_SHARE: f64 = 0.8;
}

/// The depth-first search that closes a small problem.
pub mod exhaustive {
    /// Up to this many choices, searching a problem is quicker than finding its multipliers.
    pub const TINY_CHOICES: usize = 48;
    /// That try is given up early, so that little is lost when it fails.
    pub const TINY_STEPS: u64 = 6_000;
    /// The bounds that prune it: one or two vector registers of them.
    pub const TINY_BOUNDS: usize = 8;
    /// Its multipliers are guessed, as if the limits together were worth this share of the objective.
    pub const GUESSED_SHARE: f64 = 0.25;
    /// Up to this many choices left by reduced-cost fixing, the search often ends sooner than branching would.
    pub const SMALL_CHOICES: usize = 200;
    /// That try is given up after one step in this many of the search's so far...
    pub const SMALL_STEPS_DIVISOR: u64 = 4;
    /// ...but within these, since it comes again at other branches.
    pub const SMALL_STEPS: (u64, u64) = (100_000, 1_000_000);
    /// The bounds that prune it. More of them cut more, but make each node dearer.
    pub const SMALL_BOUNDS: usize = 32;
    /// At most this many of those watch one limit each, which leaves most for the objective.
    pub const MOST_WATCHED_LIMITS: usize = 12;
    /// How far the others stand from the best multipliers, in slacks for each standard deviation of use. Very near
    /// ones cut the same paths as the best, and very far ones hardly any.
    pub const RADIUS: f64 = 2.0;
    /// The variances behind that distance grow by this factor, so that limits that move together can be told apart...
    pub const VARIANCE_FACTOR: f64 = 1.01;
    /// ...and by this much, so that a limit that never moves has one.
    pub const LEAST_VARIANCE: f64 = 0.1;
    /// The temperature of those statistics, as a share of the slack: a path that survives has a few such choices.
    pub const TEMPERATURE_SHARE: f64 = 0.3;
    /// A search that must finish lists this many paths rather than branch, which may peel off one at a time.
    pub const FEW_PATHS: u64 = 1 << 16;
    /// Paths that few others branch from are long, so a listing gets the steps of up to this many.
    pub const MOST_LISTED_PATHS: u64 = 1 << 21;
    /// What a listing may spend on each path: enough to reach it and add it up.
    pub const STEPS_PER_PATH: u64 = 200;
    /// Polling the clock at every node would cost more than the node.
    pub const POLL_STEPS: u64 = 20_000;
}

/// Putting Pareto fronts in the place of nodes.
pub mod collapsing {
    /// The bounds that prune the fronts: two vector registers of them.
    pub const BOUNDS: usize = 8;
    /// Branching closes most problems sooner, and dominance gets rarer with each limit. So the first try waits until
    /// the search has taken as long as these passes for each limit.
    pub const WAITING_PASSES: u64 = 350;
    /// It keeps fronts of up to this many entries...
    pub const FIRST_ENTRIES: usize = 32;
    /// ...or this many with one limit, where dominance is common and cheap to find.
    pub const FIRST_ENTRIES_FOR_ONE_LIMIT: usize = 512;
    /// A later try has fronts this many times as long...
    pub const GROWTH: usize = 4;
    /// ...up to this many, which bounds the memory.
    pub const MOST_ENTRIES: usize = 1 << 15;
    /// A product is given up once it has this many candidates for each entry allowed, since sorting them is dear.
    pub const CANDIDATES_AN_ENTRY: usize = 16;
    /// With several limits, an entry is compared with this many others for dominance.
    pub const DOMINANCE_RIVALS: usize = 24;
    /// Once the slack has fallen to this share, the bounds prune more, and the same length is tried again...
    pub const LESS_SLACK: f64 = 0.7;
    /// ...and at this share, at once.
    pub const MUCH_LESS_SLACK: f64 = 0.3;
    /// Otherwise it waits for its share, in which a try that fails counts this many times: the next may well fail too.
    pub const FAILURE_FACTOR: u64 = 3;
    /// One try may take half as much as the search so far, and these passes over the graph.
    pub const PASSES: u64 = 50;
    /// The search starts again from a problem that has shrunk to this share. Its open branches are then lost.
    pub const RESTARTING_SHARE: f64 = 0.7;
}

/// Splitting a problem in two, and cutting out the halves.
pub mod branching {
    /// Past this many open branches the search goes depth first, which bounds its memory.
    pub const MOST_OPEN_BRANCHES: usize = 20_000;
    /// Sizing up a decision walks the graph below it, so only this many nearest the root are compared.
    pub const MOST_CANDIDATES: usize = 24;
    /// A limit with no multiplier counts as worth this share of the objective, since it may be what is in the way.
    pub const LEAST_LIMIT_SHARE: f64 = 0.2;
    /// An item counts this many times its size against a choice, which the relaxation can often get round.
    pub const ITEM_PREFERENCE: f64 = 10.0;
    /// A problem that has shrunk to this share becomes the base of its branches, so a chain of bases stays logarithmic.
    pub const REBASING_SHARE: f64 = 0.8;
    /// A choice is compared with this many others for dominance, which keeps a wide node linear.
    pub const DOMINANCE_RIVALS: usize = 16;
    /// A node with one choice is merged into several parents if it has at most this many children to copy.
    pub const MOST_COPIED_CHILDREN: usize = 4;
    /// With one parent they only move, but a deep chain would move them again at every level.
    pub const MOST_MOVED_CHILDREN: usize = 256;
}
