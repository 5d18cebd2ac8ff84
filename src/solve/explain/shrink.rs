//! Shrinks an infeasible list of conditions to a minimal one.

use crate::solve::optimise::Feasibility;

pub struct Shrunk<T> {
    /// It is still infeasible.
    pub kept: Vec<T>,
    /// Dropping any one more is known to make it feasible.
    pub is_minimal: bool,
}

/// Drops what an infeasible list can do without, in halves and then one by one. `test` gives `None` to stop early.
pub fn shrink<T: Copy>(
    mut kept: Vec<T>,
    mut test: impl FnMut(&[T]) -> Option<Feasibility>,
) -> Shrunk<T> {
    let mut is_minimal = true;
    let mut run_length = kept.len();
    loop {
        run_length = run_length.div_ceil(2);
        let mut start = 0;
        while start < kept.len() {
            let end = kept.len().min(start + run_length);
            let rest = [&kept[..start], &kept[end..]].concat();
            match test(&rest) {
                Some(Feasibility::Infeasible) => kept = rest,
                Some(Feasibility::Feasible) => start = end,
                Some(Feasibility::Unknown) => {
                    // A longer run is tried again in pieces.
                    is_minimal &= run_length > 1;
                    start = end;
                }
                None => {
                    is_minimal = false;
                    return Shrunk { kept, is_minimal };
                }
            }
        }
        if run_length <= 1 {
            return Shrunk { kept, is_minimal };
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    /// A list is infeasible if it holds all of any one clash.
    struct Clashes {
        all: Vec<u8>,
        clashes: Vec<Vec<u8>>,
    }

    impl Clashes {
        fn new(random: &mut Rng) -> Clashes {
            let count = random.u8(1..40);
            let mut clashes = vec![Vec::new(); random.usize(1..5)];
            for clash in &mut clashes {
                clash.resize_with(random.usize(0..6), || random.u8(..count));
            }
            let all = (0..count).collect();
            Clashes { all, clashes }
        }

        fn test(&self, list: &[u8]) -> Feasibility {
            let is_held = |clash: &Vec<u8>| clash.iter().all(|member| list.contains(member));
            Feasibility::of_verdict(Some(!self.clashes.iter().any(is_held)))
        }

        fn is_minimal(&self, list: &[u8]) -> bool {
            (0..list.len()).all(|dropped| {
                let rest = [&list[..dropped], &list[dropped + 1..]].concat();
                self.test(&rest) == Feasibility::Feasible
            })
        }
    }

    #[test]
    fn what_is_kept_is_infeasible_and_has_nothing_to_spare() {
        for seed in 0..300 {
            let clashes = Clashes::new(&mut Rng::with_seed(seed));
            let shrunk = shrink(clashes.all.clone(), |list| Some(clashes.test(list)));
            assert_eq!(clashes.test(&shrunk.kept), Feasibility::Infeasible);
            assert!(shrunk.is_minimal && clashes.is_minimal(&shrunk.kept));
        }
    }

    #[test]
    fn a_test_that_gives_up_or_stops_never_leads_to_a_false_claim() {
        let mut unfinished = 0;
        for seed in 0..300 {
            let mut random = Rng::with_seed(seed);
            let clashes = Clashes::new(&mut random);
            let shrunk = shrink(clashes.all.clone(), |list| match random.u8(..40) {
                0 => None,
                1..10 => Some(Feasibility::Unknown),
                _ => Some(clashes.test(list)),
            });
            let is_minimal = clashes.is_minimal(&shrunk.kept);
            assert_eq!(clashes.test(&shrunk.kept), Feasibility::Infeasible);
            assert!(is_minimal || !shrunk.is_minimal, "seed {seed}");
            unfinished += usize::from(!is_minimal);
        }
        assert!(unfinished > 10);
    }

    #[test]
    fn an_empty_list_is_minimal_without_a_test() {
        let shrunk = shrink(Vec::<u8>::new(), |_| None);
        assert!(shrunk.is_minimal && shrunk.kept.is_empty());
    }
}
