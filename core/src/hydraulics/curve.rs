//! Curves of straight segments between `[x, y]` points.

/// The value and slope at `x`, with the end segments extended. A lone point is joined to the origin.
pub(super) fn extended(points: &[[f64; 2]], x: f64) -> (f64, f64) {
    let end = points[..points.len() - 1].partition_point(|point| point[0] < x).max(1);
    let ([x0, y0], [x1, y1]) =
        points.get(end).map_or(([0.0; 2], points[0]), |&second| (points[end - 1], second));
    let slope = if x1 > x0 { (y1 - y0) / (x1 - x0) } else { 0.0 };
    (y0 + slope * (x - x0), slope)
}

/// The other coordinate where the one on `axis` has `value`, level beyond the ends.
pub(super) fn clamped(points: &[[f64; 2]], axis: usize, value: f64) -> f64 {
    let other = 1 - axis;
    match points.iter().position(|point| point[axis] >= value) {
        Some(0) => points[0][other],
        Some(end) => {
            let (low, high) = (points[end - 1], points[end]);
            let share = (high[axis] - value) / (high[axis] - low[axis]);
            high[other] - share * (high[other] - low[other])
        }
        None => points[points.len() - 1][other],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const POINTS: [[f64; 2]; 3] = [[1.0, 10.0], [2.0, 20.0], [4.0, 30.0]];

    #[test]
    fn the_ends_are_extended_or_level() {
        assert_eq!([0.0, 3.0, 6.0].map(|x| extended(&POINTS, x).0), [0.0, 25.0, 40.0]);
        assert_eq!(extended(&POINTS[2..], 2.0), (15.0, 7.5));
        assert_eq!([0.0, 3.0, 6.0].map(|x| clamped(&POINTS, 0, x)), [10.0, 25.0, 30.0]);
        assert_eq!(clamped(&POINTS, 1, 25.0), 3.0);
    }
}
