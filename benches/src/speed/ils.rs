//! The paper's ILS, on EPANET and on HydroGen.

use super::plain_ils::{Run, search};
use super::{each_problem, problem_file};
use crate::epanet::{Epanet, Project};
use crate::support::{Result, block, duration, load, seconds, table};
use hydrogen_core::sizing::{Catalogue, PipeType, Problem};

const SEED: u64 = 1;
const ROUNDS: usize = 2;

/// A published problem with only its minimum pressure, at time zero.
pub fn problem(name: &str, min_pressure_m: f64) -> Result<&'static Problem<'static>> {
    let catalogue = Box::leak(Box::new(Catalogue::new()));
    for line in std::fs::read_to_string(problem_file(name, "catalogue.csv")?)?.lines().skip(1) {
        let cells =
            line.split(',').map(str::parse).collect::<std::result::Result<Vec<f64>, _>>()?;
        let [diameter_mm, roughness, cost_per_m] = cells[..] else { return Err(line.into()) };
        catalogue.add(PipeType { diameter_m: diameter_mm / 1000.0, roughness, cost_per_m })?;
    }
    let skeleton = load(&problem_file(name, "network.inp")?)?;
    let problem_block = block(Problem::bytes_needed(skeleton, catalogue, 0));
    let problem = Box::leak(Box::new(Problem::new(problem_block, skeleton, catalogue, 0)?));
    let mut limits = *problem.limits();
    (limits.min_pressure_m, limits.duration_s) = (min_pressure_m, 0);
    problem.set_limits(limits)?;
    Ok(problem)
}

/// A problem with only a minimum pressure, as both sides have it.
struct Contest {
    problem: &'static Problem<'static>,
    project: Project,
    sizes: Vec<PipeType>,
    /// By junction, in the file's unit.
    least_heads: Vec<f64>,
}

impl Contest {
    fn new(epanet: Epanet, name: &str, min_pressure_m: f64) -> Result<Self> {
        let problem = problem(name, min_pressure_m)?;
        let project = Project::open(epanet, &problem_file(name, "network.inp")?)?;
        let network = problem.network();
        project.check_numbering(network)?;
        let junctions = network.nodes().iter().filter(|node| !node.is_source());
        let unit_m = network.options().flow_units.length_m();
        Ok(Self {
            problem,
            project,
            sizes: problem.catalogue().sizes().map(|(_, pipe)| *pipe).collect(),
            least_heads: junctions
                .map(|node| (node.elevation_m + min_pressure_m) / unit_m)
                .collect(),
        })
    }

    fn pipes(&self) -> usize {
        self.problem.network().links().len()
    }

    /// Gives EPANET's pipe the size of a rank in the catalogue.
    fn resize(&mut self, link: usize, rank: usize) -> Result {
        let (pipe, units) = (self.sizes[rank], self.problem.network().options().flow_units);
        self.project.set_diameter(link, pipe.diameter_m / units.diameter_m())?;
        self.project.set_roughness(link, pipe.roughness)
    }

    /// The most by which EPANET finds a pressure short.
    fn violation_m(&mut self) -> Result<f64> {
        self.project.restart()?;
        if !self.project.solve()?.1 {
            return Ok(f64::INFINITY);
        }
        let heads = self.project.heads()?.iter().zip(&self.least_heads);
        let short = heads.fold(0.0, |most: f64, (head, least)| most.max(least - head));
        Ok(short * self.problem.network().options().flow_units.length_m())
    }

    /// The paper's ILS on EPANET.
    fn epanet_ils(&mut self, seed: u64, iterations: u32) -> Result<Run> {
        let (problem, mut installed) = (self.problem, vec![usize::MAX; self.pipes()]);
        Run::of(problem, seed, iterations, |ranks, changed| {
            for link in changed {
                if std::mem::replace(&mut installed[link], ranks[link]) != ranks[link] {
                    self.resize(link, ranks[link])?;
                }
            }
            Ok(self.violation_m()? == 0.0)
        })
    }
}

pub fn run(epanet: Epanet, iterations: Option<u32>) -> Result {
    table(
        "The paper's ILS",
        "network | iterations | EPANET | HydroGen | ratio | moves tried | EPANET's cost | HydroGen's \
         | cost with full solves | local searches that end as with full solves",
    );
    each_problem(|name, min_pressure_m| {
        let mut contest = Contest::new(epanet, name, min_pressure_m)?;
        let problem = contest.problem;
        let iterations = iterations.unwrap_or(if contest.pipes() > 1000 { 2 } else { 100 });
        let (mut their_cost, mut our_cost) = (0.0, 0.0);
        let their_s = seconds(ROUNDS, || {
            their_cost = contest.epanet_ils(SEED, iterations)?.cost;
            Ok(())
        })?;
        let our_s = seconds(ROUNDS, || {
            our_cost = problem.cost(&search(problem, None, SEED, iterations)?);
            Ok(())
        })?;
        let full = Run::with_full_solves(problem, SEED, iterations)?;
        let (theirs, ours, ratio) = (duration(their_s), duration(our_s), their_s / our_s);
        println!(
            "| {name} | {iterations} | {theirs} | {ours} | {ratio:.1} | {} | {their_cost:.0} | {our_cost:.0} | {:.0} | {} of {} |",
            full.moves,
            full.cost,
            full.descents_repeated(problem)?,
            full.descents.len(),
        );
        Ok(ratio)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[ignore = "needs the reference data"]
    fn the_ils_decides_as_full_solves_do_on_the_benchmarks() -> Result {
        for (name, min_pressure_m) in super::super::PROBLEMS {
            let problem = problem(name, min_pressure_m)?;
            let full = Run::with_full_solves(problem, SEED, if name == "kl" { 0 } else { 10 })?;
            assert_eq!(full.descents_repeated(problem)?, full.descents.len(), "{name}");
        }
        Ok(())
    }
}
