//! The step of the primal-dual method at one node: a weighted projection of its choices' shares, which add up to 1.

/// Maximises the shares' score less half of each one's squared move over its mobility. Returns that maximum.
#[inline]
pub fn move_shares(shares: &mut [f64], scores: &[f64], mobilities: &[f64]) -> f64 {
    if let ([off, on], [first, second]) = (&mut *shares, scores) {
        let mobility = mobilities[0] * mobilities[1] / (mobilities[0] + mobilities[1]);
        let gain = second - first;
        let moved = (gain * mobility).max(-*on).min(*off);
        *on += moved;
        *off = 1.0 - *on;
        return first + *on * gain - 0.5 * moved * moved / mobility;
    }
    // Scores are taken from the top, so that a great mobility does not magnify their rounding.
    let top = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let level = level(shares, scores, top, mobilities);
    let mut worth = top;
    for ((share, score), mobility) in shares.iter_mut().zip(scores).zip(mobilities) {
        let moved = ((score - top - level) * mobility).max(-*share);
        *share += moved;
        worth += *share * (score - top) - 0.5 * moved * moved / mobility;
    }
    worth
}

/// The score at which a share stays as it is, by Michelot's method: drop the shares that fall below 0, and solve again.
#[inline]
fn level(shares: &[f64], scores: &[f64], top: f64, mobilities: &[f64]) -> f64 {
    let mut level = f64::NEG_INFINITY;
    for _ in 0..shares.len() {
        let mut excess = -1.0;
        let mut moving = 0.0;
        for ((share, score), mobility) in shares.iter().zip(scores).zip(mobilities) {
            let unlevelled = share + (score - top) * mobility;
            if unlevelled > level * mobility {
                excess += unlevelled;
                moving += mobility;
            }
        }
        if moving == 0.0 || excess / moving <= level {
            break;
        }
        level = excess / moving;
    }
    level
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn random_shares(count: usize, random: &mut Rng) -> Vec<f64> {
        let parts: Vec<f64> = (0..count).map(|_| random.f64().powi(4)).collect();
        parts
            .iter()
            .map(|part| part / parts.iter().sum::<f64>())
            .collect()
    }

    #[test]
    fn no_other_shares_are_worth_more() {
        for seed in 0..300 {
            let mut random = Rng::with_seed(seed);
            let count = random.usize(1..6);
            let before = random_shares(count, &mut random);
            let scores: Vec<f64> = (0..count).map(|_| 4.0 * random.f64()).collect();
            let mobilities: Vec<f64> = (0..count).map(|_| 0.01 + random.f64()).collect();
            let worth = |shares: &[f64]| -> f64 {
                let of = |at: usize| {
                    shares[at] * scores[at]
                        - 0.5 * (shares[at] - before[at]).powi(2) / mobilities[at]
                };
                (0..count).map(of).sum()
            };
            let mut after = before.clone();
            let most = move_shares(&mut after, &scores, &mobilities);
            assert!(
                (after.iter().sum::<f64>() - 1.0).abs() < 1e-9,
                "seed {seed}"
            );
            assert!(after.iter().all(|&share| share >= 0.0), "seed {seed}");
            assert!((worth(&after) - most).abs() < 1e-9, "seed {seed}");
            for _ in 0..50 {
                assert!(
                    worth(&random_shares(count, &mut random)) <= most + 1e-9,
                    "seed {seed}"
                );
            }
        }
    }
}
