//! Holds every route to its promises, on random feature models.

use crate::oracle::random::{self, Mix};
use crate::promises::{self, Family};

const FAMILY: Family = Family {
    mix: Mix::of,
    model: random::model,
};

#[test]
fn auto_is_optimal_or_proves_that_nothing_fits() {
    promises::auto_is_optimal_or_proves_that_nothing_fits(FAMILY);
}

#[test]
fn every_cached_algorithm_keeps_its_promises_with_every_filter() {
    promises::every_cached_algorithm_keeps_its_promises_with_every_filter(FAMILY);
}

#[test]
fn mmkp_exact_is_optimal_for_the_items_that_are_listed() {
    promises::mmkp_exact_is_optimal_for_the_items_that_are_listed(FAMILY);
}

#[test]
fn propagate_is_exact() {
    promises::propagate_is_exact(FAMILY);
}

#[test]
fn validate_accepts_exactly_the_valid_selections() {
    promises::validate_accepts_exactly_the_valid_selections(FAMILY);
}

#[test]
fn a_tradeoff_is_a_front_of_optimal_points_from_end_to_end() {
    promises::a_tradeoff_is_a_front_of_optimal_points_from_end_to_end(FAMILY);
}

#[test]
fn an_export_uploads_to_the_same_configurations_whatever_the_names() {
    promises::an_export_uploads_to_the_same_configurations_whatever_the_names(FAMILY);
}
