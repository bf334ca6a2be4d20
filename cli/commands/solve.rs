//! `hydrogen solve`

use crate::console::{print, warn_all};
use crate::flags::NetworkArguments;
use crate::schedule_flags::ScheduleFlags;
use hydrogen_study::{Result, Simulation, units};

/// Solve a network's heads and flows over its duration
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    network: NetworkArguments,

    /// Replaces the file's duration; 0 is the snapshot at time zero
    #[arg(long, value_name = "HOURS", value_parser = units::duration_s, allow_hyphen_values = true)]
    duration: Option<u32>,

    #[command(flatten)]
    tables: ScheduleFlags,

    /// Print JSON, in metric units
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result {
    arguments.tables.check([&*arguments.network.path])?;
    let model = arguments.network.open_for(arguments.duration)?;
    let mut simulation = model.simulate()?;
    let advance = |simulation: &mut Simulation| {
        let next = simulation.advance();
        warn_all(simulation.take_warnings());
        next
    };
    let mut next = advance(&mut simulation);
    next.clone()?;
    print(|out| {
        let mut is_first = true;
        while let Ok(true) = next {
            if arguments.json {
                out.write_all(if is_first { b"{\"periods\":[\n" } else { b",\n" })?;
                serde_json::to_writer(&mut *out, &simulation.period())?;
            } else {
                out.write_all(if is_first { b"" } else { b"\n" })?;
                out.write_all(simulation.period_text().as_bytes())?;
            }
            is_first = false;
            next = advance(&mut simulation);
        }
        match (arguments.json, simulation.energy()) {
            (true, _) if is_first => writeln!(out, "{{\"periods\":[]}}"),
            (true, None) => writeln!(out, "\n]}}"),
            (true, Some(energy)) => {
                out.write_all(b"\n],\n\"energy\":")?;
                serde_json::to_writer(&mut *out, &energy)?;
                writeln!(out, "}}")
            }
            (false, Some(energy)) => write!(out, "\n{}", energy.text()),
            (false, _) => Ok(()),
        }
    })?;
    next?;
    arguments.tables.deliver(|| model.schedule())
}
