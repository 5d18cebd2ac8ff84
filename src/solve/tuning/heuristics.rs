//! The numbers of the searches for incumbents.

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
    pub const MOST_SETS: usize = 1 << 14;
    /// The sets are made of this many swaps at most, since each new set may pass over all that clash with it.
    pub const MOST_SWAPS: usize = 512;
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
