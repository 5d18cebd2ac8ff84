//! The numbers that decide where the search spends its work, each with its reason.
//!
//! They change how fast an answer comes and how good it is, but never whether it is valid or its bound true.
//! Numbers that a proof rests on, such as rounding margins, stand beside that proof instead. So do the step counts that
//! each algorithm charges, which describe its cost. A step is a few nanoseconds of work.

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

/// The core: the choices of low reduced cost that a beam searches.
///
/// These were set by sweeps over real and generated models. Halving or doubling any one changes little.
pub mod core {
    /// The core of a narrow beam has this many choices besides each node's best...
    pub const BASE_SIZE: f64 = 24.0;
    /// ...and this many for each binding limit, since each is another total to fit.
    pub const SIZE_PER_LIMIT: f64 = 4.0;
    /// The temperature leaves about this many of those choices likely...
    pub const BASE_LIKELY_CHOICES: f64 = 4.0;
    /// ...and this many for each binding limit, so that the beam has something to choose from.
    pub const LIKELY_CHOICES_PER_LIMIT: f64 = 1.5;
    /// It is also at least this share of a typical decision, so the beam aims within the limits by what it may miss.
    pub const SAFETY_SHARE: f64 = 0.12;
    /// A wide beam is this much hotter, since it has room for more variety.
    pub const WIDE_HEAT: f64 = 1.5;
    /// It is at most this share of the slack. A hotter beam would spend the slack on a few choices.
    pub const MOST_SLACK_SHARE: f64 = 0.25;
    /// Values are whole numbers, and at this temperature a choice that lacks one unit is already all but ruled out.
    pub const LEAST_TEMPERATURE: f64 = 0.05;
    /// After a beam that ends outside the limits, the next one's core and safety share grow by this factor.
    pub const CAUTION_GROWTH: f64 = 2.0;
}

/// Kernels: larger cores, which get a branch and bound of their own. Each may take as much as all the work before it.
pub mod kernels {
    /// The first has this many choices besides each node's best...
    pub const LEAST_SIZE: usize = 100;
    /// ...or one in this many of a large problem's.
    pub const MOST_SHRINKING: usize = 200;
    /// A kernel must be this many times smaller than the problem, or its branches cost about as much and prove nothing.
    pub const LEAST_SHRINKING: usize = 6;
}

/// The beam search for incumbents.
pub mod beam {
    /// Many branches get a beam of this width, so it must be cheap.
    pub const NARROW_WIDTH: usize = 16;
    /// The first wide beam. Each later one is twice as wide, so all the earlier ones cost no more than the last.
    pub const FIRST_WIDE_WIDTH: usize = 64;
    /// Bounds the memory of one level.
    pub const LARGEST_WIDTH: usize = 1 << 16;
    /// A minimum and a maximum are a band if they are within this share of their total's size.
    pub const WIDEST_BAND: f64 = 0.02;
    /// In ordering the decisions, a move by a band's width counts as this many temperatures...
    pub const BAND_WEIGHT: f64 = 4.0;
    /// ...where a band is widened by this share of its total's size, which exchanges can make up for.
    pub const LEAST_BAND_SHARE: f64 = 1e-4;
    /// Bounds the memory of the trail back to each state's choices.
    pub const LONGEST_TRAIL: usize = 1 << 23;
    /// A state that ranks this much worse than the best is too unlikely to keep, even if there is room for it.
    pub const WORST_RANK: f32 = 32.0;
    /// The best states are picked by a histogram of this many buckets, which is cheaper than sorting them.
    pub const BUCKETS: usize = 256;
    /// The limits whose joint distribution is modelled, at a cost that grows with the square of their number.
    pub const MOST_COUPLED_LIMITS: usize = 24;
    /// Added to the variance of what is undecided, so that breaking a limit by a unit at the end costs much, not all.
    pub const LEAST_VARIANCE: f64 = 0.05;
    /// A state may exceed the slack by this factor, so that single precision does not drop one that just meets it.
    pub const SLACK_ALLOWANCE: f32 = 1.001;
    /// The states' numbers are rounded, so this many of the best that seem to fit are checked.
    pub const FINALISTS: usize = 8;
}

/// Meeting in the middle, after a beam on a problem with bands.
pub mod exchange {
    /// Each half lists this many sets of swaps for each of the beam's states, which takes about as long as the beam...
    pub const SETS_A_STATE: usize = 16;
    /// ...and this many at most, which bounds their memory and the time between two looks at the clock.
    pub const MOST_SETS: usize = 1 << 15;
    /// A swap costs the score that it loses, and this many temperatures, so that small sets come first.
    pub const SWAP_COST: f64 = 0.5;
    /// One that gains score costs this share of its gain, since the beam had some reason to do without.
    pub const GAIN_SHARE: f64 = 0.1;
    /// These first sets show how far each band's total moves.
    pub const SAMPLED_SETS: usize = 256;
    /// Each set tries this many of those that complete it in one band against the other limits.
    pub const MOST_MATCHES: usize = 32;
}

/// The tabu search after a wide beam.
pub mod tabu {
    /// It takes this share of the beam's steps for each binding limit. With few limits the beam leaves little to find.
    pub const SHARE_A_LIMIT: f64 = 0.1;
    /// A limit's use is charged at this share of its multiplier. At the whole, nothing would draw the walk to fill it.
    pub const PRICE_SHARE: f64 = 0.6;
    /// A limit's scale is its multiplier, plus this share of the mean, so that one with none can have a penalty.
    pub const SLACK_LIMIT_SHARE: f64 = 0.2;
    /// A penalty starts at this many times that scale...
    pub const FIRST_PENALTY: f64 = 2.0;
    /// ...and stays above this many.
    pub const LEAST_PENALTY: f64 = 0.15;
    /// It grows by this factor in a round in which its limit is broken, and falls by it in one in which none is...
    pub const PENALTY_GROWTH: f64 = 1.05;
    /// ...and by this one while others are.
    pub const PENALTY_DECAY: f64 = 0.995;
    /// A choice is tabu for up to this many rounds. The penalties move the walk on too, so a few are enough.
    pub const LONGEST_TENURE: u32 = 4;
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

/// Pricing the cuts.
pub mod cuts {
    /// A clause becomes a cut only if the relaxed optimum breaks it by this much. Less may be the method's imprecision.
    pub const LEAST_SHORTFALL: f64 = 0.05;
    /// A cut with no price and more slack than this sits a round out.
    pub const MOST_SLACK: f64 = 0.2;
    /// A variable with no numbers of its own counts as having this share of the mean, so that its cuts' prices can move.
    pub const LEAST_SCALE: f64 = 0.01;
    /// A choice in no row has this share of the mean as its weight, which keeps its mobility finite.
    pub const LEAST_WEIGHT: f64 = 1e-5;
    /// The balance between prices and shares stays within these. Further out, one of the two all but stops.
    pub const BALANCES: (f64, f64) = (0.01, 100.0);
    /// A round has overshot if its bound is above the lowest by this share of all that was gained...
    pub const OVERSHOOT_SHARE: f64 = 0.05;
    /// ...and this share of the bound, which is noise.
    pub const LEAST_OVERSHOOT: f64 = 1e-3;
    /// The prices then slow down by this factor...
    pub const DAMPING_GROWTH: f64 = 1.5;
    /// ...up to this one...
    pub const MOST_DAMPING: f64 = 16.0;
    /// ...and any other round takes some of that back.
    pub const DAMPING_DECAY: f64 = 0.8;
}

/// The search on a model that is only partly compiled.
pub mod partial {
    /// What a request with no time limit may spend: a few tenths of a second.
    pub const USUAL_STEPS: u64 = 80_000_000;
    /// Up to this gap there is little left to gain...
    pub const NARROW_GAP: f64 = 0.003;
    /// ...so it stops after these.
    pub const NARROW_GAP_STEPS: u64 = USUAL_STEPS / 4;
    /// Above this gap, more work is likely to pay...
    pub const WIDE_GAP: f64 = 0.02;
    /// ...so it may take these.
    pub const WIDE_GAP_STEPS: u64 = 4 * USUAL_STEPS;
    /// Giving up with no answer at all is the worst outcome.
    pub const NO_ANSWER_STEPS: u64 = 12 * USUAL_STEPS;
    /// A bound alone only accompanies another algorithm's answer, so it gets a tenth of the usual steps.
    pub const BOUND_STEPS: u64 = USUAL_STEPS / 10;
    /// Its rounds compile, so a search needs this many times the steps of one on a whole graph.
    pub const COMPILING_FACTOR: u64 = 4;

    /// The graph is cut down to the relevant marks if the other variables are this many times as many.
    pub const PROJECTING_FACTOR: usize = 2;
    /// The primal-dual iterations of a round. More would polish prices for cuts that are still missing.
    pub const ITERATIONS: usize = 60;
    /// A smaller share of the relaxed optimum is the method's imprecision.
    pub const LEAST_FLOW: f64 = 0.01;
    /// A cut ends at a literal of at least this level. Going on through a less sure one makes a stronger cut.
    pub const SURE_LEVEL: f64 = 0.98;
    /// Wishes are sorted into this many grades of sureness, and by their stakes within each.
    pub const SURENESS_GRADES: f64 = 25.0;
    /// Rounding in the order of the wishes is given up after these steps...
    pub const ROUNDING_STEPS: u64 = 5_000_000;
    /// ...and these for each literal. The first rounding of a kernel takes a few dozen.
    pub const ROUNDING_STEPS_A_LITERAL: u64 = 100;
    /// The SAT solver then gets these decisions.
    pub const SAT_DECISIONS: u64 = 100_000;
    /// What rounding has learnt is forgotten once it has this many literals more than the model, which bounds its memory.
    pub const MOST_LEARNT_LITERALS: usize = 1_000_000;

    /// A branch is split once its bound has gained, in these rounds...
    pub const STALLED_ROUNDS: usize = 4;
    /// ...or in these, if it is the half of another, and so starts from good prices...
    pub const STALLED_ROUNDS_OF_A_HALF: usize = 2;
    /// ...less than this share of what would close it...
    pub const STALLED_SHARE: f64 = 0.1;
    /// ...or, while there is no answer, of this share of the bound.
    pub const UNANSWERED_GAP: f64 = 0.01;

    /// Before this round, the prices are too rough to say what a restriction should leave open.
    pub const FIRST_RESTRICTING_ROUND: u64 = 3;
    /// Restrictions get one step in this many while cuts are still being found...
    pub const RESTRICTING_DIVISOR: u64 = 4;
    /// ...and in this many afterwards.
    pub const RIPE_RESTRICTING_DIVISOR: u64 = 2;
    /// The first lets in this many choices that score less than the best. That doubles for as long as it compiles...
    pub const FIRST_NEIGHBOURHOOD: usize = 128;
    /// ...and halves when it does not, down to this.
    pub const LEAST_NEIGHBOURHOOD: usize = 8;
    /// Scores that differ by less than this share are equal but for rounding.
    pub const TIE: f64 = 1e-9;
    /// Finding what must change with a variable is given up after these steps. So large a change would not compile.
    pub const COMPANION_STEPS: u64 = 5_000;
    /// Compiling a restriction may take these steps...
    pub const LEAST_COMPILE_STEPS: u64 = 2_000_000;
    /// ...and one in this many of those spent so far, so that a long search makes larger ones.
    pub const COMPILING_DIVISOR: u64 = 4;
    /// The search of one restriction is short, since another around its answer gains more than a proof would.
    pub const RESTRICTION_STEPS: u64 = 1_000_000;
    /// It aims at this share of the request's gap, and leaves the rest for the bound.
    pub const RESTRICTION_GAP_SHARE: f64 = 0.3;
    /// A branch that has compiled and stays open is searched again for these steps, doubled for each retry...
    pub const RETRY_STEPS: u64 = 1_000_000;
    /// ...up to this many times, which is more than a request lasts and far from overflow.
    pub const MOST_DOUBLINGS: u32 = 20;
}

/// Explaining why a request has no answer. An explanation must not dwarf the answer.
pub mod explaining {
    /// What one question about a part of the request may take: a few hundredths of a second.
    pub const QUESTION_STEPS: u64 = 10_000_000;
    /// What all those questions may take together: about a second.
    pub const SHRINKING_STEPS: u64 = 300_000_000;
    /// The way out is told for this many limits. Each takes a search and a sentence.
    pub const MOST_WAYS_OUT: usize = 4;
    /// What the search for the rules behind a limit may take. Each of its rounds compiles the model.
    pub const RULE_SEARCH_STEPS: u64 = 20_000_000;
    /// Limits that clash with each other do so through most of the model's rules, and the ways out tell a reader more.
    /// This is enough to name the rules of a small model.
    pub const TRADE_OFF_STEPS: u64 = 500_000;
    /// That search ends once its tables and formulas have this many cells and terms. Compiling a few large tables without the others is far
    /// harder than compiling all, and tells a reader little more.
    pub const MOST_CELLS_IN_A_CORE: usize = 5_000;
    /// A clash is first sought among the rules of at most this many cells or terms, then of the next size, and so on.
    /// Small rules usually show it, and are far cheaper to give to the SAT solver.
    pub const RULE_SIZES: [usize; 3] = [1_000, 30_000, usize::MAX];
    /// What dropping needless rules from a clash may take. Each try is only a SAT call, so it can afford many.
    pub const RULE_SHRINKING_STEPS: u64 = 10 * RULE_SEARCH_STEPS;
    /// One such call is given up after this many decisions, and its rules are kept.
    pub const SAT_DECISIONS: u64 = 2_000_000;
}

/// Finding what a user's choices imply.
pub mod propagation {
    /// Each included feature that can be repeated may triple part of the graph. It is left to a row once the graph
    /// has reached this size...
    pub const LARGEST_GROWTH: u64 = 2_000_000;
    /// ...plus this many times its first size, so that a large graph can take a few too.
    pub const GROWTH_FACTOR: u64 = 2;
    /// Where rows are left, the searches for the ends of all totals and values share this: a few hundredths of a second.
    pub const END_STEPS: u64 = 10_000_000;
    /// The searches for features that the rows force or rule out share this...
    pub const FEATURE_STEPS: u64 = 4_000_000;
    /// ...and one hard question takes at most one of this many parts.
    pub const PARTS_OF_FEATURE_STEPS: u64 = 8;
}

/// Looking for flaws in a model.
pub mod checking {
    /// What the passes that prove features forced may take, and again the searches for witnesses: some seconds each.
    pub const DECIDING_STEPS: u64 = 3_000_000_000;
    /// A witness need not be the one that settles the most suspicions. One that settles a fair share comes far sooner.
    pub const WITNESS_GAP: f64 = 0.5;
    /// The rules are named for this many flaws, since each takes an encoding of the model...
    pub const MOST_EXPLAINED: usize = 50;
    /// ...and for no more after these steps.
    pub const EXPLAINING_STEPS: u64 = 1_000_000_000;
    /// Each clash of defaults takes a conflict's search.
    pub const MOST_CLASHES: usize = 10;
    /// An upload looks for flaws in a graph up to this size, which takes a few hundredths of a second...
    pub const LARGEST_GRAPH_AT_UPLOAD: u64 = 1_000_000;
    /// ...and spends at most these steps on proving features forced.
    pub const UPLOAD_STEPS: u64 = 5_000_000;
}

/// Tracing the objective against a limit.
pub mod tradeoff {
    /// Placing spare points may take as many steps as the even levels did, and these: a few hundredths of a second.
    pub const SPARE_STEPS: u64 = 10_000_000;
    /// Finding each end of the range gets one of this many parts of the time left, which keeps most for the points.
    pub const END_TIME_PARTS: usize = 4;
}

/// Checking a user's selection.
pub mod validation {
    /// What the search for a valid arrangement of counts may take: about a second.
    pub const ARRANGING_STEPS: u64 = 300_000_000;
}

/// The series of searches for a request's preferences, and previews.
pub mod series {
    /// What a request with no time limit may spend before the rest of its searches are skipped: about two seconds.
    pub const SERIES_STEPS: u64 = 800_000_000;
    /// The same for all the previews of one request, which may need a series each.
    pub const PREVIEW_STEPS: u64 = 1_000_000_000;
    /// A small model's answers are promised to be exact, so it gets this many times as much.
    pub const SMALL_MODEL_FACTOR: u64 = 10;
    /// What the search for a product that keeps some wishes may take. One that ends sooner is the rule.
    pub const WISH_STEPS: u64 = 10_000_000;
    /// What the search for the fewest changes may take. A needless change is plain to see, so it gets more than an
    /// objective does.
    pub const NEARNESS_STEPS: u64 = 30_000_000;
    /// The search for something like the basket only gives a start, so it is short.
    pub const LIKENESS_STEPS: u64 = 1_000_000;
    /// It is made for a basket with more values than this, which may not all be sorted into the graph.
    pub const MOST_TALLIES_UNGUIDED: usize = 50;
    /// The first core for alternatives reaches this many losses down, for each feature in which each must differ.
    pub const CORE_CHOICES_A_DIFFERENCE: usize = 2;
    /// Each later core is this many times as deep...
    pub const CORE_GROWTH: usize = 8;
    /// ...and after this many, the whole graph is searched.
    pub const MOST_CORES: usize = 2;
    /// The request's own answer gets one of this many parts of a preview's time, since many previews reuse it.
    pub const BASE_TIME_PARTS: usize = 3;
}

/// Comparing values and counts with a basket's.
pub mod tallies {
    /// Sorting may bring the graph to this size, which holds most models that are small...
    pub const LARGEST_GROWTH: u64 = 500_000;
    /// ...plus this many times its first size.
    pub const GROWTH_FACTOR: u64 = 4;
    /// Each tally takes a pass over the graph. After these steps, the rest are tied by rows.
    pub const SORTING_STEPS: u64 = 100_000_000;
    /// Each of those rows is a dense column. Past this many, the other tallies are only judged...
    pub const MOST_LINKS: usize = 128;
    /// ...and likewise past this many amounts in them all.
    pub const MOST_LINK_AMOUNTS: usize = 20_000_000;
}
