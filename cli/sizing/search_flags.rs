//! The flags that say how to search.

use super::Plan;
use crate::error::{Result, warn};
use crate::units::quantity;
use clap::value_parser;
use hydrogen_core::sizing::{Method, Settings};
use std::num::NonZero;
use std::time::Duration;

/// The paper's settings.
const ILS_ITERATIONS: u32 = 100;
const ILS_PERTURBATION: f64 = 0.6;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum MethodName {
    Anneal,
    Ils,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub struct MethodFlags {
    /// The search; ils is the iterated local search of De Corte and Sörensen
    #[arg(long, value_enum, default_value = "anneal")]
    method: MethodName,

    /// The perturbations that ils makes [default: 100]
    #[arg(long, value_name = "N")]
    iterations: Option<u32>,

    /// The share of the pipes that each perturbation enlarges [default: 0.6]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    perturbation: Option<f64>,
}

impl MethodFlags {
    pub fn method(&self) -> Method {
        if self.method == MethodName::Ils {
            let iterations = self.iterations.unwrap_or(ILS_ITERATIONS);
            let perturbation = self.perturbation.unwrap_or(ILS_PERTURBATION);
            return Method::Ils { iterations, perturbation };
        }
        if self.iterations.is_some() || self.perturbation.is_some() {
            warn("--iterations and --perturbation have no effect without --method ils");
        }
        Method::Anneal
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub struct SearchFlags {
    /// The seed of every random draw
    #[arg(long, value_name = "N", default_value_t = Settings::default().seed)]
    seed: u64,

    /// Multiplies the budget of work, which grows with the network [default: 1]
    #[arg(long, value_name = "X", value_parser = effort, allow_hyphen_values = true)]
    effort: Option<f64>,

    /// Search for this long, in seconds unless min or h follows; with --effort, for at most this long
    #[arg(long, value_name = "S", value_parser = time_limit, allow_hyphen_values = true)]
    time_limit: Option<Duration>,

    /// Threads to use; without --time-limit their number does not change the result [default: all
    /// cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// The memory for a search on one thread, in bytes unless K, M or G follows [default: 128M]
    #[arg(long, value_name = "BYTES", value_parser = bytes)]
    memory: Option<usize>,

    /// Start from the file's own diameters, and end with nothing worse
    #[arg(long)]
    start_from_file: bool,
}

impl SearchFlags {
    pub fn plan(&self, method: Method) -> Result<Plan> {
        let mut settings = Settings::default();
        (settings.method, settings.seed) = (method, self.seed);
        let until_stopped = self.time_limit.map(|_| f64::INFINITY);
        settings.effort = self.effort.or(until_stopped).unwrap_or(settings.effort);
        settings.memory_bytes = self.memory.unwrap_or(settings.memory_bytes);
        settings.check()?;
        if matches!(method, Method::Ils { .. }) && self.effort.is_some() {
            warn("--effort has no effect with --method ils, which counts --iterations");
        }
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        Ok(Plan {
            settings,
            starts_from_file: self.start_from_file,
            time_limit: self.time_limit,
            threads: self.threads.map_or_else(cores, usize::from),
        })
    }

    /// Warns if a search took more memory than the user granted it.
    pub fn check_memory(&self, taken_bytes: usize) {
        if let Some(granted) = self.memory.filter(|&granted| granted < taken_bytes) {
            warn(format_args!(
                "--memory grants {granted} bytes, but this search needs and took {taken_bytes}"
            ));
        }
    }
}

fn scaled(text: &str, units: &[(&str, f64)]) -> std::result::Result<f64, String> {
    quantity(text, units).map(|(value, unit)| value * unit)
}

fn effort(text: &str) -> std::result::Result<f64, &'static str> {
    let effort = text.parse().ok().filter(|effort: &f64| effort.is_finite() && *effort > 0.0);
    effort.ok_or("expected a positive number")
}

fn share(text: &str) -> std::result::Result<f64, String> {
    let share = quantity(text, &[("", 1.0), ("%", 100.0)]).map(|(value, whole)| value / whole);
    let share = share.ok().filter(|share| (0.0..=1.0).contains(share));
    share.ok_or("expected a share from 0 to 1, such as 0.6 or 60%".into())
}

fn time_limit(text: &str) -> std::result::Result<Duration, String> {
    let seconds = scaled(text, &[("s", 1.0), ("min", 60.0), ("h", 3600.0)])?;
    let limit = Duration::try_from_secs_f64(seconds.min(1e12)).ok();
    limit.filter(|limit| !limit.is_zero()).ok_or("it must be positive".into())
}

fn bytes(text: &str) -> std::result::Result<usize, String> {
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
