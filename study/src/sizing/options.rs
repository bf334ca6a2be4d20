//! The options that say how to search.

use crate::error::{Result, Warning};
use crate::options::{Parsed, options, parsed, switch, within};
use crate::units::quantity;
use hydrogen_core::sizing::{Method, Settings};
use std::time::{Duration, Instant};

/// The paper's settings.
const ILS_ITERATIONS: u32 = 100;
const ILS_PERTURBATION: f64 = 0.6;

/// A search for the cheapest design.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MethodName {
    /// Annealing and dynamic programming.
    Anneal,
    /// The iterated local search of De Corte and Sörensen (2014).
    Ils,
}

options! {
    /// The method, the budget and the threads of a search.
    SearchOptions in search {
        /// The search; ils is the iterated local search of De Corte and Sörensen [default: anneal] [possible values: anneal, ils]
        method: MethodName = MethodName::Anneal, "METHOD", method;

        /// The perturbations that ils makes [default: 100]
        iterations: Option<u32> = None, "N", parsed::<u32>;

        /// The share of the pipes that each perturbation enlarges [default: 0.6]
        perturbation: Option<f64> = None, "SHARE", share;

        /// The seed of every random draw [default: 1]
        seed: u64 = Settings::default().seed, "N", parsed::<u64>;

        /// Multiplies the budget of work, which grows with the network [default: 1]
        effort: Option<f64> = None, "X", effort;

        /// Search for this long, in seconds unless min or h follows; with --effort, for at most this long
        time_limit: Option<Duration> = None, "S", time_limit;

        /// Threads to use; without --time-limit their number does not change the result [default: all
        /// cores]
        threads: Option<usize> = None, "N", threads;

        /// The memory for a search on one thread, in bytes unless K, M or G follows [default: 128M]
        memory: Option<usize> = None, "BYTES", bytes;

        /// Start from the file's own diameters, and end with nothing worse
        start_from_file: bool = false, "", switch;

        /// The most designs to keep [default: 2000]
        points: usize = 2000, "N", points;
    }
}

/// How one search is to be run: checked [`SearchOptions`], with their defaults filled in.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// With a finite effort, these decide the result.
    pub settings: Settings,
    /// Whether the file's own diameters are the first design.
    pub starts_from_file: bool,
    /// When to stop, at the latest.
    pub time_limit: Option<Duration>,
    /// When that time began, if not with the search: a command counts reading its files too.
    pub started: Option<Instant>,
    /// How many threads work on it.
    pub threads: usize,
    /// The options that have no effect.
    pub warnings: Vec<Warning>,
    /// The memory that the user asked it to stay within.
    pub(super) granted_bytes: Option<usize>,
}

impl Plan {
    /// A search for the cheapest design.
    pub fn cheapest(options: &SearchOptions) -> Result<Self> {
        let (method, unused) = match options.method {
            MethodName::Anneal => (
                Method::Anneal,
                (options.iterations.is_some() || options.perturbation.is_some()).then_some(
                    "--iterations and --perturbation have no effect without --method ils",
                ),
            ),
            MethodName::Ils => (
                Method::Ils {
                    iterations: options.iterations.unwrap_or(ILS_ITERATIONS),
                    perturbation: options.perturbation.unwrap_or(ILS_PERTURBATION),
                },
                options
                    .effort
                    .map(|_| "--effort has no effect with --method ils, which counts --iterations"),
            ),
        };
        Self::new(options, method, unused)
    }

    /// A search for the front of cost against resilience.
    pub fn front(options: &SearchOptions) -> Result<Self> {
        let unused = (options.method == MethodName::Ils)
            .then_some("the method ils has no effect on a front");
        Self::new(options, Method::Front { points: options.points }, unused)
    }

    fn new(options: &SearchOptions, method: Method, unused: Option<&str>) -> Result<Self> {
        let mut settings = Settings::default();
        (settings.method, settings.seed) = (method, options.seed);
        let until_stopped = options.time_limit.map(|_| f64::INFINITY);
        settings.effort = options.effort.or(until_stopped).unwrap_or(settings.effort);
        settings.memory_bytes = options.memory.unwrap_or(settings.memory_bytes);
        settings.check()?;
        Ok(Self {
            settings,
            starts_from_file: options.start_from_file,
            time_limit: options.time_limit,
            started: None,
            threads: options.threads.unwrap_or_else(crate::threads::cores),
            warnings: unused.into_iter().map(Warning::new).collect(),
            granted_bytes: options.memory,
        })
    }
}

fn method(text: &str) -> Parsed<MethodName> {
    match text {
        "anneal" => Ok(MethodName::Anneal),
        "ils" => Ok(MethodName::Ils),
        _ => Err("expected anneal or ils".into()),
    }
}

fn threads(text: &str) -> Parsed<usize> {
    within(text, 1, 1024)
}

fn points(text: &str) -> Parsed<usize> {
    within(text, 2, 1_000_000)
}

fn scaled(text: &str, units: &[(&str, f64)]) -> Parsed<f64> {
    quantity(text, units).map(|(value, unit)| value * unit)
}

fn effort(text: &str) -> Parsed<f64> {
    let effort = text.parse().ok().filter(|effort: &f64| effort.is_finite() && *effort > 0.0);
    effort.ok_or("expected a positive number".into())
}

fn share(text: &str) -> Parsed<f64> {
    let share = quantity(text, &[("", 1.0), ("%", 100.0)]).map(|(value, whole)| value / whole);
    let share = share.ok().filter(|share| (0.0..=1.0).contains(share));
    share.ok_or("expected a share from 0 to 1, such as 0.6 or 60%".into())
}

fn time_limit(text: &str) -> Parsed<Duration> {
    let seconds = scaled(text, &[("s", 1.0), ("min", 60.0), ("h", 3600.0)])?;
    let limit = Duration::try_from_secs_f64(seconds.min(1e12)).ok();
    limit.filter(|limit| !limit.is_zero()).ok_or("it must be positive".into())
}

fn bytes(text: &str) -> Parsed<usize> {
    let text = text.to_ascii_lowercase();
    let number = text.strip_suffix("ib").or(text.strip_suffix('b')).unwrap_or(&text);
    let units = [("bytes", 0), ("k", 10), ("m", 20), ("g", 30)];
    let bytes = scaled(number, &units.map(|(name, power)| (name, f64::from(1 << power))))?;
    (bytes >= 1.0).then_some(bytes as usize).ok_or("it must be positive".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_take_units() {
        assert_eq!(["32768", "32K", "32 KiB", "32kb"].map(bytes), [const { Ok(32_768) }; 4]);
        assert_eq!(["0.6", "60%"].map(share), [Ok(0.6), Ok(0.6)]);
        assert_eq!(time_limit("1.5min"), Ok(Duration::from_secs(90)));
        assert!(share("60").is_err() && bytes("-1M").is_err());
        assert!(["0", "-1", "nan"].map(time_limit).iter().all(|limit| limit.is_err()));
    }
}
