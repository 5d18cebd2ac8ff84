//! The numbers of the search on a model that is only partly compiled.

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
