//! Holds every route to its promises, on random feature models.

use crate::oracle::random::{self, Mix};
use crate::promises::Family;

pub const FAMILY: Family = Family {
    mix: Mix::of,
    model: random::model,
};

/// Makes a test of each promise, on one family of models.
macro_rules! test_every_promise {
    ($family:expr) => {
        test_every_promise!(
            $family,
            auto_is_optimal_or_proves_that_nothing_fits,
            every_cached_algorithm_keeps_its_promises_with_every_filter,
            mmkp_exact_is_optimal_for_the_items_that_are_listed,
            propagate_is_exact,
            validate_accepts_exactly_the_valid_selections,
            a_tradeoff_is_a_front_of_optimal_points_from_end_to_end,
            an_export_uploads_to_the_same_configurations_whatever_the_names
        );
    };
    ($family:expr, $($promise:ident),+) => {
        $(
            #[test]
            fn $promise() {
                crate::promises::$promise($family);
            }
        )+
    };
}
pub(crate) use test_every_promise;

test_every_promise!(FAMILY);

/// A model that does not compile at first is simplified, which the low compile budgets bring about.
mod exported {
    use super::*;

    const FAMILY: Family = Family {
        mix: |seed| Mix {
            has_cardinality: false,
            ..Mix::of(seed)
        },
        model: random::exported_model,
    };

    test_every_promise!(
        FAMILY,
        auto_is_optimal_or_proves_that_nothing_fits,
        every_cached_algorithm_keeps_its_promises_with_every_filter,
        propagate_is_exact
    );
}
