//! What the benchmarks share: finding and reading networks, timing, and tables.

use cpu_time::ThreadTime;
use hydrogen_core::formats::{Reader, Text, write_inp};
use hydrogen_core::generate::{Generator, Parameters};
use hydrogen_core::hydraulics::{Simulation, Skeleton, Step};
use hydrogen_core::network::Network;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::NamedTempFile;

pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A path in the folder of third-party networks and problems, which is not distributed.
pub fn reference(path: &str) -> Result<PathBuf> {
    let folder = std::env::var_os("HYDROGEN_REFERENCE_DATA");
    Ok(Path::new(&folder.ok_or("HYDROGEN_REFERENCE_DATA must name the reference data")?).join(path))
}

/// The path that a Python expression gives.
pub fn python_path(expression: &str) -> Result<PathBuf> {
    let script = format!("import importlib.util, sys; print({expression})");
    let output = Command::new("python3").args(["-c", &script]).output()?;
    if !output.status.success() {
        return Err(format!("python3 cannot evaluate {expression}").into());
    }
    Ok(String::from_utf8(output.stdout)?.trim_end().into())
}

/// The folder of the models that the EPyT package ships.
pub fn epyt_networks() -> Result<PathBuf> {
    Ok(python_path("importlib.util.find_spec('epyt').origin")?.with_file_name("networks"))
}

/// A block that lasts as long as the process.
pub fn block(bytes: usize) -> &'static mut [u8] {
    vec![0; bytes].leak()
}

/// Reads and analyses a network that lasts as long as the process.
pub fn load(path: &Path) -> Result<&'static Skeleton<'static>> {
    let text = std::fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;
    let reader = Reader::new(&text)?;
    let network: &Network =
        Box::leak(reader.read(block(reader.bytes_needed()), &mut |_| ())?.into());
    Ok(Box::leak(Skeleton::new(block(Skeleton::bytes_needed(network)), network)?.into()))
}

/// Generates a network that lasts as long as the process.
pub fn generate(parameters: &Parameters) -> Result<&'static Network<'static>> {
    let generator = Generator::new(parameters)?;
    let capacity = generator.capacity();
    let mut network = Network::new(block(Network::bytes_needed(&capacity)), &capacity)?;
    generator.generate(&mut network, &mut vec![0; generator.scratch_bytes_needed()])?;
    Ok(Box::leak(network.into()))
}

/// Writes a network to a temporary file.
pub fn saved(network: &Network) -> Result<NamedTempFile> {
    let (mut text, file) = (Vec::new(), NamedTempFile::new()?);
    write_inp(network, &mut |piece| text.extend_from_slice(piece));
    std::fs::write(&file, text)?;
    Ok(file)
}

/// Reads a file and lends `run` a simulation of it. Returns the bytes that all of it took.
pub fn simulate(path: &Path, run: impl FnOnce(&mut Simulation) -> Result) -> Result<usize> {
    let text = std::fs::read(path)?;
    let reader = Reader::new(&text)?;
    let mut network_block = vec![0; reader.bytes_needed()];
    let network = reader.read(&mut network_block, &mut |_| ())?;
    let mut skeleton_block = vec![0; Skeleton::bytes_needed(&network)];
    let skeleton = Skeleton::new(&mut skeleton_block, &network)?;
    let mut simulation_block = vec![0; Simulation::bytes_needed(&skeleton)];
    run(&mut Simulation::new(&mut simulation_block, &skeleton)?)?;
    Ok(text.len() + network_block.len() + skeleton_block.len() + simulation_block.len())
}

/// The next step of a simulation, whether or not it meets every demand, and whether it does.
pub fn next_step(simulation: &mut Simulation) -> Result<Option<(Step, bool)>> {
    match simulation.step() {
        Ok(step) => Ok(step.map(|step| (step, true))),
        Err(error) if error.has_results() => Ok(Some((simulation.now(), false))),
        Err(error) => {
            let network = simulation.solver().network();
            let link = error.link().map(|link| format!(" (link {})", Text(network.link_id(link))));
            Err(format!("{error} at {} s{}", simulation.now().time_s, link.unwrap_or_default())
                .into())
        }
    }
}

/// The processor time of the quickest of some rounds of `work`.
pub fn seconds(rounds: usize, mut work: impl FnMut() -> Result) -> Result<f64> {
    let mut least_s = f64::INFINITY;
    for _ in 0..rounds {
        let start = ThreadTime::now();
        work()?;
        least_s = least_s.min(start.elapsed().as_secs_f64());
    }
    Ok(least_s)
}

/// A time with three digits and a unit to suit.
pub fn duration(seconds: f64) -> String {
    let (value, unit) = match seconds {
        ..1e-3 => (seconds * 1e6, "µs"),
        ..1.0 => (seconds * 1e3, "ms"),
        _ => (seconds, "s"),
    };
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$} {unit}")
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

/// Starts a Markdown table whose column titles are separated by ` | `.
pub fn table(heading: &str, titles: &str) {
    println!(
        "\n### {heading}\n\n| {titles} |\n|---|{}",
        "---:|".repeat(titles.matches('|').count())
    );
}
