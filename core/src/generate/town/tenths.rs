//! A distribution as the mean of each tenth of its values. Unlike a quantile, such a mean is not
//! the value of any one element.

/// A mean takes in at least this many values, where there are so many.
const LEAST_GROUP: usize = 5;
/// How far the last tenth of an amount reaches beyond its mean, in that mean's distances from the
/// tenth before.
const LONG_TAIL: f64 = 3.0;

/// Rounds to a number of significant digits.
pub(super) fn rounded(value: f64, digits: i32) -> f64 {
    if !value.is_normal() {
        return 0.0;
    }
    let places = digits - 1 - libm::floor(libm::log10(value.abs())) as i32;
    let power = libm::pow(10.0, places.abs().min(22).into());
    match places >= 0 {
        true => libm::round(value * power) / power,
        false => libm::round(value / power) * power,
    }
}

/// Sorts the values, and gives the mean of each tenth; zeros if there are none.
pub(super) fn measure(values: &mut [f64]) -> [f64; 10] {
    values.sort_unstable_by(f64::total_cmp);
    let count = values.len();
    core::array::from_fn(|tenth| {
        let (start, end) = (tenth * count / 10, (tenth + 1) * count / 10);
        let size = (end - start).max(LEAST_GROUP).min(count);
        let start = ((start + end).saturating_sub(size) / 2).min(count - size);
        values[start..start + size].iter().sum::<f64>() / size.max(1) as f64
    })
}

/// A continuous, rising function from rank to value that has given means over its tenths.
pub(super) struct Quantiles {
    means: [f64; 10],
    edges: [f64; 11],
}

impl Quantiles {
    /// For lengths and demands, which are not below `least` and of which a few are very large.
    pub(super) fn of_amounts(means: [f64; 10], least: f64) -> Self {
        let Self { mut edges, .. } = Self::of_levels(means);
        edges[0] = edges[0].max(least).min(means[0]);
        edges[10] = means[9] + LONG_TAIL * (means[9] - edges[9]);
        Self { means, edges }
    }

    /// For elevations, which spread evenly over the outer tenths. `means` must not fall.
    pub(super) fn of_levels(means: [f64; 10]) -> Self {
        let mut edges = [0.0; 11];
        for edge in 1..10 {
            // An edge lies nearer to the mean on whose side the values are packed more closely.
            let gap = |upper: usize| means[upper.clamp(1, 9)] - means[upper.clamp(1, 9) - 1];
            let (below, above) = (gap(edge - 1), gap(edge + 1));
            let share = if below + above > 0.0 { below / (below + above) } else { 0.5 };
            edges[edge] = means[edge - 1] + share.clamp(0.2, 0.8) * gap(edge);
        }
        edges[0] = 2.0 * means[0] - edges[1];
        edges[10] = 2.0 * means[9] - edges[9];
        Self { means, edges }
    }

    pub(super) fn with_median(mut self, median: f64) -> Self {
        self.edges[5] = median.clamp(self.means[4], self.means[5]);
        self
    }

    /// The value of the element at `rank`, from 0, among `count`.
    pub(super) fn at(&self, rank: usize, count: usize) -> f64 {
        let place = 10.0 * (rank as f64 + 0.5) / count as f64;
        let tenth = place as usize;
        let (low, mean, high) = (self.edges[tenth], self.means[tenth], self.edges[tenth + 1]);
        if mean <= low {
            return low;
        }
        // The mean of t^p over 0..1 is 1 / (p + 1).
        low + (high - low) * libm::pow(place - tenth as f64, (high - mean) / (mean - low))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use std::vec::Vec;

    #[test]
    fn rebuilt_values_have_the_same_tenths() {
        let mut random = Random::new(1);
        for spread in [0.01, 0.5, 1.5] {
            let mut values = Vec::from_iter((0..900).map(|_| libm::exp(spread * random.normal())));
            let means = measure(&mut values);
            let quantiles = Quantiles::of_amounts(means, 0.0);
            let mut rebuilt = Vec::from_iter((0..2000).map(|rank| quantiles.at(rank, 2000)));
            assert!(rebuilt.is_sorted());
            for (ours, theirs) in measure(&mut rebuilt).into_iter().zip(means) {
                assert!((ours / theirs - 1.0).abs() < 1e-3, "{ours} is not {theirs}");
            }
        }
    }

    #[test]
    fn an_extreme_of_a_small_network_is_averaged_away() {
        assert_eq!(measure(&mut [1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 96.0])[9], 20.0);
    }
}
