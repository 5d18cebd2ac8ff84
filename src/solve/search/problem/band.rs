//! Pairs of limits that hold one total between a minimum and a maximum that are close together.

use super::LIMITS;
use crate::graph::ChoiceId;
use crate::solve::search::algebra::Matrix;
use crate::solve::tuning::beam::WIDEST_BAND;

/// It only steers the search, which holds each of its limits like any other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    pub rows: [usize; 2],
    pub width: f64,
}

impl Band {
    /// `sizes` has one for each limit. No limit is in two bands.
    pub fn all(amounts: &Matrix<ChoiceId>, maxima: &[f64], sizes: &[f64]) -> Vec<Band> {
        let is_band = |&Band { rows, width }: &Band| {
            let [first, second] = rows;
            let is_opposite = |line: &[f64]| line[LIMITS][first] == -line[LIMITS][second];
            sizes[first] == sizes[second]
                && (0.0..WIDEST_BAND * sizes[first]).contains(&width)
                && amounts.rows().all(is_opposite)
        };
        let mut bands: Vec<Band> = Vec::new();
        for second in 0..maxima.len() {
            let is_free = |row: &usize| bands.iter().all(|band| !band.rows.contains(row));
            let mut pairs = (0..second).filter(is_free).map(|first| Band {
                rows: [first, second],
                width: maxima[first] + maxima[second],
            });
            let band = pairs.find(is_band);
            bands.extend(band);
        }
        bands
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_opposite_limits_that_are_close_make_a_band() {
        let amounts = Matrix::new(
            5,
            vec![
                1.0, 700.0, 300.0, -700.0, -700.0, 1.0, 300.0, 700.0, -300.0, -300.0,
            ],
        );
        let bands = |maxima: [f64; 4]| Band::all(&amounts, &maxima, &[1_000.0; 4]);
        let band = |rows, width| vec![Band { rows, width }];
        assert_eq!(bands([700.0, 700.0, -695.0, -700.0]), band([0, 2], 5.0));
        assert_eq!(bands([700.0, 700.0, -100.0, -700.0]), band([0, 3], 0.0));
        assert_eq!(bands([700.0, 100.0, -100.0, -701.0]), []);
    }
}
