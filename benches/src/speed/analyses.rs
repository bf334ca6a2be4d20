//! The fire flow and outage studies, beside the same studies by benches/c/epanet_loop.c.

use super::c_program::CProgram;
use crate::support::{Result, duration, epyt_networks, geometric_mean, load, seconds, table};
use hydrogen_core::analysis::{
    Criteria, FireFlow, FireFlowAnalysis, FireFlowStatus, Outage, OutageAnalysis, consumers,
};
use hydrogen_core::formats::Text;
use hydrogen_core::hydraulics::Skeleton;
use std::fmt::Write;
use std::path::PathBuf;

/// Models of the EPyT package, each over its own duration.
const MODELS: [&str; 6] = ["KL", "Net3", "ky2", "ky3", "ky4", "ky7"];
const ROUNDS: usize = 3;
/// EPANET's accuracy where it is the judge. Where it is timed, it has the file's own.
const TIGHT_ACCURACY: &str = "1e-6";

struct Model {
    path: PathBuf,
    skeleton: &'static Skeleton<'static>,
    criteria: Criteria,
}

impl Model {
    fn open(name: &str) -> Result<Self> {
        let path = epyt_networks()?.join(format!("asce-tf-wdst/{name}.inp"));
        let mut criteria = Criteria::default();
        criteria.excuses_low_junctions = true;
        Ok(Self { skeleton: load(&path)?, path, criteria })
    }

    fn fire_flows(&self) -> Result<Vec<FireFlow>> {
        let nodes = Vec::from_iter(consumers(self.skeleton.network()));
        let count = nodes.len();
        let mut block = vec![0; FireFlowAnalysis::bytes_needed(self.skeleton, count)];
        let mut study = FireFlowAnalysis::new(&mut block, self.skeleton, &self.criteria, nodes)?;
        while !study.run(u32::MAX)? {}
        Ok((0..count).map(|index| study.result(index)).collect())
    }

    fn outages(&self) -> Result<Vec<Outage>> {
        let links = self.skeleton.network().links();
        let pipes = Vec::from_iter((0..links.len()).filter(|&link| links[link].kind.is_pipe()));
        let count = pipes.len();
        let mut block = vec![0; OutageAnalysis::bytes_needed(self.skeleton, count)];
        let mut study = OutageAnalysis::new(&mut block, self.skeleton, &self.criteria, pipes)?;
        while !study.run(u32::MAX)? {}
        Ok((0..count).map(|index| study.result(index)).collect())
    }
}

struct EpanetLoop(CProgram);

impl EpanetLoop {
    fn build() -> Result<Self> {
        CProgram::build("epanet_loop.c", &[]).map(Self)
    }

    /// The two numbers of each line that it prints.
    fn run(&self, model: &Model, arguments: &[&str], input: &str) -> Result<Vec<[f64; 2]>> {
        let input_path = self.0.folder().join("input");
        std::fs::write(&input_path, input)?;
        let duration_s = model.skeleton.network().options().times.duration_s;
        let mut command = self.0.command();
        command.arg(&model.path).arg(duration_s.to_string()).args(arguments);
        CProgram::numbers(command.stdin(std::fs::File::open(input_path)?), 1)
    }

    /// The least processor time of a study, and its number of solves.
    fn time(&self, model: &Model, study: &str) -> Result<[f64; 2]> {
        let rounds = (0..ROUNDS).map(|_| Ok(self.run(model, &[study], "")?[0]));
        let rounds: Vec<[f64; 2]> = rounds.collect::<Result<_>>()?;
        Ok(rounds
            .into_iter()
            .fold([f64::INFINITY, 0.0], |least, [s, solves]| [least[0].min(s), solves]))
    }

    /// The furthest that the flows leave EPANET's limiting junction from the limit, either at their
    /// own time or below it at another, and the number of flows.
    fn fire_error_m(&self, model: &Model) -> Result<(f64, usize)> {
        let (network, mut input) = (model.skeleton.network(), String::new());
        let mut flows = model.fire_flows()?;
        if flows.iter().any(|flow| flow.status == FireFlowStatus::NotConverged) {
            return Err("a fire did not converge".into());
        }
        flows.retain(|flow| flow.status == FireFlowStatus::Limited);
        for FireFlow { node, available_m3s, time_s, .. } in &flows {
            writeln!(input, "{} {available_m3s} {time_s}", Text(network.node_id(*node)))?;
        }
        let margins_m = self.run(model, &["check", TIGHT_ACCURACY], &input)?;
        assert_eq!(margins_m.len(), 1 + flows.len());
        let errors_m = margins_m[1..].iter().map(|[then_m, least_m]| then_m.abs().max(-least_m));
        Ok((errors_m.fold(0.0, f64::max), flows.len()))
    }

    /// The greatest difference from EPANET's least pressures, and the number of outages.
    fn outage_error_m(&self, model: &Model) -> Result<(f64, usize)> {
        let (ours, theirs) = (model.outages()?, self.run(model, &["outages", TIGHT_ACCURACY], "")?);
        assert_eq!(theirs.len(), 1 + ours.len());
        let mut worst_m = 0.0;
        for (own, &[least_m, cut_off_m3s]) in ours.iter().zip(&theirs[1..]) {
            // EPANET's flow units are rounded.
            if (own.cut_off_m3s - cut_off_m3s).abs() > 1e-5 * cut_off_m3s {
                return Err(format!("EPANET has {cut_off_m3s} m3/s cut off for {own:?}").into());
            }
            let own_m = own.least_pressure_m.unwrap_or(f64::INFINITY);
            worst_m = if own_m == least_m { worst_m } else { (own_m - least_m).abs().max(worst_m) };
        }
        Ok((worst_m, ours.len()))
    }
}

pub fn run() -> Result {
    let epanet = EpanetLoop::build()?;
    for (heading, study) in
        [("Fire flow at every consumer", "fires"), ("Outage of every pipe", "outages")]
    {
        table(
            heading,
            "network | scenarios | EPANET's solves | EPANET | HydroGen | ratio | greatest error (mm)",
        );
        let mut ratios = Vec::new();
        for name in MODELS {
            let model = Model::open(name)?;
            let [their_s, solves] = epanet.time(&model, study)?;
            let (our_s, (error_m, count)) = match study {
                "fires" => (
                    seconds(ROUNDS, || model.fire_flows().map(drop))?,
                    epanet.fire_error_m(&model)?,
                ),
                _ => {
                    (seconds(ROUNDS, || model.outages().map(drop))?, epanet.outage_error_m(&model)?)
                }
            };
            let ([theirs, ours], ratio) = ([their_s, our_s].map(duration), their_s / our_s);
            println!(
                "| {name} | {count} | {solves} | {theirs} | {ours} | {ratio:.1} | {:.1} |",
                1e3 * error_m
            );
            ratios.push(ratio);
        }
        println!("\nGeometric mean of the ratios: **{:.1}**", geometric_mean(&ratios));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[ignore = "needs EPANET and the epyt package"]
    fn both_studies_are_within_two_centimetres_of_epanet() -> Result {
        let epanet = EpanetLoop::build()?;
        for name in ["KL", "Net3", "ky3", "ky7"] {
            let model = Model::open(name)?;
            for (error_m, count) in [epanet.fire_error_m(&model)?, epanet.outage_error_m(&model)?] {
                assert!(error_m < 0.02 && count > 50, "{name}: {error_m} m in {count} scenarios");
            }
        }
        Ok(())
    }
}
