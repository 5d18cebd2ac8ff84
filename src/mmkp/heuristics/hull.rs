//! The rising part of the upper convex hull of one set's candidates, by value over cost.

use super::knapsack::Candidate;

#[derive(Clone, Copy)]
pub struct Point {
    pub cost: f64,
    pub value: f64,
    pub candidate: Candidate,
}

pub struct Corner {
    pub point: Point,
    /// Of the segment that leads here. It is infinite for the first corner.
    pub slope: f64,
}

impl Point {
    fn slope_from(self, other: Point) -> f64 {
        (self.value - other.value) / (self.cost - other.cost)
    }
}

/// The corners from the least cost to the most value. Their slopes fall.
pub fn upper_hull(mut points: Vec<Point>) -> Vec<Corner> {
    points.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(b.value.total_cmp(&a.value)));
    let mut hull: Vec<Corner> = Vec::new();
    for point in points {
        if hull
            .last()
            .is_some_and(|last| point.value <= last.point.value)
        {
            continue;
        }
        while let [_, .., last] = hull.as_slice()
            && point.slope_from(last.point) >= last.slope
        {
            hull.pop();
        }
        let slope = hull
            .last()
            .map_or(f64::INFINITY, |last| point.slope_from(last.point));
        hull.push(Corner { point, slope });
    }
    hull
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether no other point dominates it, and it lies above every line between a cheaper and a dearer point.
    fn is_corner(point: Point, points: &[Point]) -> bool {
        let mut others = points
            .iter()
            .filter(|other| other.candidate != point.candidate);
        let is_dominated =
            others.any(|other| other.cost <= point.cost && other.value >= point.value);
        let mut cheaper = points.iter().filter(|other| other.cost < point.cost);
        let dearer = points.iter().filter(|other| other.cost > point.cost);
        !is_dominated
            && cheaper.all(|&left| {
                dearer
                    .clone()
                    .all(|right| point.slope_from(left) > right.slope_from(point))
            })
    }

    #[test]
    fn the_corners_are_the_points_above_every_line() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            // Different places on a small grid, so that many share a cost, a value or a line.
            let count = random.usize(1..15);
            let places = random.choose_multiple(0..64u8, count);
            let at = |place: u8| Point {
                cost: f64::from(place / 8),
                value: f64::from(place % 8),
                candidate: usize::from(place).into(),
            };
            let points: Vec<Point> = places.into_iter().map(at).collect();
            let corners = points.iter().filter(|&&point| is_corner(point, &points));
            let mut expected: Vec<Candidate> = corners.map(|point| point.candidate).collect();
            expected.sort();
            let hull = upper_hull(points);
            let found: Vec<Candidate> = hull.iter().map(|corner| corner.point.candidate).collect();
            assert_eq!(found, expected, "seed {seed}");
            assert!(hull.is_sorted_by(|a, b| a.slope > b.slope), "seed {seed}");
        }
    }
}
