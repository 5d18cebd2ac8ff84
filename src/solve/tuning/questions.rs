//! The numbers of the questions that take several searches, or none.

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
