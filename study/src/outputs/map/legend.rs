//! Sorts values into classes, and gives each class its colour and its line in a legend.
//!
//! The colour ramps change steadily in lightness, so that they can be read in grey print and
//! with any kind of colour blindness.

use serde::Serialize;

/// From the smallest pipe to the largest.
const COOL: [u32; 5] = [0x4f_b9_9a, 0x25_9f_c2, 0x2b_69_bd, 0x5a_2f_a0, 0x2a_0b_3d];
/// From the lowest pressure, which should catch the eye, to the highest.
const WARM: [u32; 5] = [0x8f_10_2b, 0xd9_3a_26, 0xf5_85_2f, 0xf7_b9_48, 0xf0_e0_8c];
/// From a limit that is only just kept to one that is far away.
const SPARE: [u32; 3] = [0xf0_8a_1f, 0xf9_d0_62, 0xfb_f8_e6];
const MISSED_COLOUR: &str = "#a50f2d";
/// From just enough to plenty.
const AMPLE: [u32; 2] = [0xa9_d3_ee, 0x2b_69_bd];
/// Darker than any of [`WARM`], and of another hue.
const NEGATIVE_COLOUR: &str = "#3a0a6e";
/// A pressure between this and zero is only the rounding of zero.
const NEGATIVE: f64 = -0.005;
/// Up to this many different diameters get a class each.
const MOST_SIZES: usize = 18;
const MOST_BANDS: f64 = 8.0;
/// The widest line is this many times the thinnest.
const WIDTH_RATIO: f64 = 4.0;

/// One line of a legend.
#[derive(Serialize)]
pub struct Class {
    pub label: String,
    /// As `#rrggbb`.
    pub colour: String,
    /// The width of a pipe's line, relative to the thinnest.
    pub weight: f64,
    /// The lowest value of the class. The first class also takes all below.
    from: f64,
}

impl Class {
    fn new(from: f64, label: String, colour: &str, weight: f64) -> Self {
        Self { label, colour: colour.into(), weight, from }
    }
}

/// Classes in rising order.
#[derive(Serialize)]
pub struct Legend {
    pub title: String,
    pub classes: Vec<Class>,
}

impl Legend {
    /// For pipe diameters in `unit`: a class for each, or for each run of them if there are many.
    pub fn of_diameters(diameters: impl Iterator<Item = f64>, unit: &str) -> Self {
        let mut sizes: Vec<_> = diameters.collect();
        sizes.sort_by(f64::total_cmp);
        sizes.dedup_by(|larger, smaller| *larger - *smaller < 0.005);
        let runs = sizes.chunks(sizes.len().div_ceil(MOST_SIZES).max(1)).map(|run| match run {
            [low, .., high] => (*low, format!("{} – {}", number(*low), number(*high))),
            _ => (run[0], number(run[0])),
        });
        Self::new(format!("Diameter ({unit})"), runs.collect(), &COOL)
    }

    /// For pressures. Those below zero are a class apart.
    pub fn of_pressures(title: String, pressures: impl Iterator<Item = f64>) -> Self {
        let (negative, others): (Vec<_>, Vec<_>) = pressures.partition(|&it| it < NEGATIVE);
        let others = others.into_iter().map(|pressure| pressure.max(0.0)).collect();
        let mut legend = Self::new(title, round_bands(others, MOST_BANDS, 0.0), &WARM);
        if let Some(least) = negative.into_iter().reduce(f64::min) {
            let label = format!("negative, to {}", number((least * 10.0).floor() / 10.0));
            legend.classes.iter_mut().take(1).for_each(|class| class.from = NEGATIVE);
            legend.classes.insert(0, Class::new(f64::MIN, label, NEGATIVE_COLOUR, 1.0));
        }
        legend
    }

    /// For values that should reach a limit: red and yellow bands below it, and blue ones above.
    pub fn against_limit(
        title: String,
        values: impl Iterator<Item = f64>,
        limit: Option<f64>,
    ) -> Self {
        let values = values.filter(|value| value.is_finite());
        let Some(limit) = limit else {
            return Self::new(title, round_bands(values.collect(), MOST_BANDS, f64::MIN), &WARM);
        };
        let (short, enough): (Vec<_>, Vec<_>) = values.partition(|&value| value < limit);
        let mut short = round_bands(short, MOST_BANDS / 2.0, f64::MIN);
        if let [.., (from, label)] = &mut short[..] {
            *label = format!("{} to {}", number(*from), number(limit));
        }
        let mut legend = Self::new(title, short, &WARM[..3]);
        let enough = Self::new(String::new(), round_bands(enough, MOST_BANDS / 2.0, limit), &AMPLE);
        legend.classes.extend(enough.classes);
        legend.classes.iter_mut().for_each(|class| {
            class.weight = if class.from < limit { WIDTH_RATIO / 2.0 } else { 1.0 };
        });
        legend
    }

    /// For categories, each with its label, colour and weight. A value is the index of one.
    pub fn named(title: impl Into<String>, categories: &[(&str, &str, f64)]) -> Self {
        let classes = (0..).zip(categories).map(|(index, &(label, colour, weight))| {
            Class::new(f64::from(index), label.into(), colour, weight)
        });
        Self { title: title.into(), classes: classes.collect() }
    }

    /// The bands below, between and above some rising limits.
    pub fn rising(title: String, limits: &[f64]) -> Self {
        let below = limits.first().map(|&limit| (f64::MIN, format!("below {}", number(limit))));
        Self::new(title, below.into_iter().chain(bands_from(limits)).collect(), &COOL)
    }

    /// For margins, in bands from each of some rising limits. Only those below the first are red.
    pub fn of_margins(title: String, limits: &[f64]) -> Self {
        let mut legend = Self::new(title, bands_from(limits).collect(), &SPARE);
        legend.classes.insert(0, Class::new(f64::MIN, "limit missed".into(), MISSED_COLOUR, 1.0));
        legend
    }

    fn new(title: String, classes: Vec<(f64, String)>, ramp: &[u32]) -> Self {
        let last = classes.len() as f64 - 1.0;
        let classes = classes.into_iter().enumerate().map(|(index, (from, label))| {
            let place = if last > 0.0 { index as f64 / last } else { 0.5 };
            let weight = 1.0 + (WIDTH_RATIO - 1.0) * place * (last / 8.0).min(1.0);
            Class { label, colour: blend(ramp, place), weight, from }
        });
        Self { title, classes: classes.collect() }
    }

    /// The same classes, all heavier, after one that is to recede behind them.
    pub fn after(mut self, (label, colour, weight): (&str, &str, f64)) -> Self {
        self.classes.iter_mut().for_each(|class| class.weight += 1.0);
        self.classes.insert(0, Class::new(f64::MIN, label.into(), colour, weight));
        self
    }

    pub fn class_of(&self, value: f64) -> usize {
        self.classes.partition_point(|class| class.from <= value).saturating_sub(1)
    }
}

fn bands_from(limits: &[f64]) -> impl Iterator<Item = (f64, String)> {
    limits.iter().enumerate().map(|(index, &from)| match limits.get(index + 1) {
        Some(&to) => (from, format!("{} to {}", number(from), number(to))),
        None => (from, format!("{} or more", number(from))),
    })
}

/// Where each of some equal bands between round numbers begins, and its label. The outer ones
/// stretch to the lowest value, or down to `floor`, and to the highest, so that a few extremes do not
/// squeeze the rest into one band.
fn round_bands(mut values: Vec<f64>, most_bands: f64, floor: f64) -> Vec<(f64, String)> {
    values.sort_by(f64::total_cmp);
    let (Some(&least), Some(&most)) = (values.first(), values.last()) else { return Vec::new() };
    let outliers = values.len() / 50;
    let (low, high) = (values[outliers], values[values.len() - 1 - outliers]);
    let step = round_below(2.5 * ((high - low) / most_bands).max(0.05));
    let first = (low / step).floor() + 1.0;
    let count = ((high / step).ceil() - first).clamp(1.0, most_bands) as usize;
    let limits = (0..count).map(|index| (first + index as f64) * step);

    let mut ends = vec![((least * 10.0).floor() / 10.0).max(floor)];
    ends.extend(limits.filter(|&limit| least < limit && limit <= most));
    ends.push((most * 10.0).floor() / 10.0 + 0.1);
    let band = |ends: &[f64]| (ends[0], format!("{} to {}", number(ends[0]), number(ends[1])));
    ends.windows(2).map(band).collect()
}

/// The colour at a place from 0 to 1 along a ramp.
fn blend(ramp: &[u32], place: f64) -> String {
    let position = place * (ramp.len() - 1) as f64;
    let index = (position as usize).min(ramp.len() - 2);
    let [red, green, blue] = [16, 8, 0].map(|shift| {
        let [from, to] = [index, index + 1].map(|stop| f64::from(ramp[stop] >> shift & 0xff));
        (from + (to - from) * (position - index as f64)).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The greatest of 1, 2 or 5 times a power of ten that is not above `value`.
pub fn round_below(value: f64) -> f64 {
    let power = 10_f64.powf(value.log10().floor());
    [5.0, 2.0].map(|digit| digit * power).into_iter().find(|&r| r <= value).unwrap_or(power)
}

/// At most two decimals, and no trailing zeros.
pub fn number(value: f64) -> String {
    if value.abs() < 1e9 {
        ((value * 100.0).round() / 100.0 + 0.0).to_string()
    } else {
        format!("{value:.2e}")
    }
}
