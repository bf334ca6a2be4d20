//! Judging designs: many unrelated ones, and those that the paper's ILS tries.

use super::plain_ils::{Run, below, search};
use super::{EXACT_M, Errors, each_problem, problem_file};
use crate::epanet::{Epanet, Project};
use crate::support::{Result, block, duration, load, seconds, table};
use hydrogen_core::hydraulics::Solver;
use hydrogen_core::sizing::{Batch, Catalogue, PipeType, Problem, Size};
use rand_core::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

const SEED: u64 = 1;
const DESIGNS: usize = 400;

/// A problem with only a minimum pressure, as both sides have it.
struct Contest {
    problem: &'static Problem<'static>,
    project: Project,
    sizes: Vec<(Size, PipeType)>,
    /// By junction, in the file's unit.
    least_heads: Vec<f64>,
}

impl Contest {
    fn new(epanet: Epanet, name: &str, min_pressure_m: f64) -> Result<Self> {
        let catalogue = Box::leak(Box::new(Catalogue::new()));
        for line in std::fs::read_to_string(problem_file(name, "catalogue.csv")?)?.lines().skip(1) {
            let cells =
                line.split(',').map(str::parse).collect::<std::result::Result<Vec<f64>, _>>()?;
            let [diameter_mm, roughness, cost_per_m] = cells[..] else { return Err(line.into()) };
            catalogue.add(PipeType { diameter_m: diameter_mm / 1000.0, roughness, cost_per_m })?;
        }
        let path = problem_file(name, "network.inp")?;
        let (skeleton, project) = (load(&path)?, Project::open(epanet, &path)?);
        let network = skeleton.network();
        project.check_numbering(network)?;
        let problem_block = block(Problem::bytes_needed(skeleton, catalogue, 0));
        let problem = Box::leak(Box::new(Problem::new(problem_block, skeleton, catalogue, 0)?));
        let mut limits = *problem.limits();
        (limits.min_pressure_m, limits.duration_s) = (min_pressure_m, 0);
        problem.set_limits(limits)?;
        let junctions = network.nodes().iter().filter(|node| !node.is_source());
        let unit_m = network.options().flow_units.length_m();
        Ok(Self {
            problem,
            project,
            sizes: catalogue.sizes().map(|(size, pipe)| (size, *pipe)).collect(),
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
        let (pipe, units) = (self.sizes[rank].1, self.problem.network().options().flow_units);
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

    fn design(&self, ranks: &[usize]) -> Vec<Size> {
        ranks.iter().map(|&rank| self.sizes[rank].0).collect()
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

pub fn batch(epanet: Epanet) -> Result {
    table(
        "Cost and worst violation of designs drawn at random",
        "network | EPANET | HydroGen | ratio | EPANET's error, mean / worst (m) | HydroGen's",
    );
    each_problem(|name, min_pressure_m| {
        let mut contest = Contest::new(epanet, name, min_pressure_m)?;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut draw =
            || (0..contest.pipes()).map(|_| below(&mut random, contest.sizes.len())).collect();
        let ranks: Vec<Vec<usize>> = (0..DESIGNS).map(|_| draw()).collect();
        let designs: Vec<Vec<Size>> = ranks.iter().map(|ranks| contest.design(ranks)).collect();

        let (mut theirs_m, mut ours_m) = (vec![0.0; DESIGNS], vec![0.0; DESIGNS]);
        let their_s = seconds(3, || {
            for (ranks, violation_m) in ranks.iter().zip(&mut theirs_m) {
                ranks
                    .iter()
                    .enumerate()
                    .try_for_each(|(link, &rank)| contest.resize(link, rank))?;
                *violation_m = contest.violation_m()?;
            }
            Ok(())
        })?;
        let problem = contest.problem;
        let mut batch = Batch::new(block(Batch::bytes_needed(problem)), problem)?;
        let designs = designs.concat();
        let our_s = seconds(15, || {
            ours_m.clear();
            Ok(batch.evaluate(&designs, |verdict| ours_m.push(verdict.violation))?)
        })?;

        let skeleton = load(&problem_file(name, "network.inp")?)?;
        let mut solver = Solver::new(block(Solver::bytes_needed(skeleton)), skeleton)?;
        solver.set_tolerance_m(EXACT_M)?;
        let (mut their_errors, mut our_errors) = (Errors::default(), Errors::default());
        for (index, ranks) in ranks.iter().enumerate() {
            for (link, pipe) in ranks.iter().map(|&rank| contest.sizes[rank].1).enumerate() {
                solver.set_pipe(link, pipe.diameter_m, pipe.roughness)?;
            }
            solver.solve()?;
            let pressures_m =
                (0..contest.least_heads.len()).filter_map(|node| solver.pressure_m(node));
            let exact_m = [pressures_m.fold(0.0, |most: f64, m| most.max(min_pressure_m - m))];
            their_errors.add([theirs_m[index]], &exact_m);
            our_errors.add([ours_m[index]], &exact_m);
        }
        let [theirs, ours] = [their_s, our_s].map(|all_s| duration(all_s / DESIGNS as f64));
        let ratio = their_s / our_s;
        println!("| {name} | {theirs} | {ours} | {ratio:.1} | {their_errors} | {our_errors} |");
        Ok(ratio)
    })
}

pub fn ils(epanet: Epanet, iterations: Option<u32>) -> Result {
    table(
        "The paper's ILS",
        "network | iterations | EPANET | HydroGen | ratio | moves tried | EPANET's cost | HydroGen's \
         | cost with full solves | local searches that end as with full solves",
    );
    each_problem(|name, min_pressure_m| {
        let mut contest = Contest::new(epanet, name, min_pressure_m)?;
        let problem = contest.problem;
        let iterations = iterations.unwrap_or(if contest.pipes() > 1000 { 20 } else { 100 });
        let (mut their_cost, mut our_cost) = (0.0, 0.0);
        let their_s = seconds(1, || {
            their_cost = contest.epanet_ils(SEED, iterations)?.cost;
            Ok(())
        })?;
        let our_s = seconds(3, || {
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
    #[ignore = "needs EPANET and the reference data"]
    fn the_ils_decides_as_full_solves_do_on_the_benchmarks() -> Result {
        for (name, min_pressure_m) in super::super::PROBLEMS {
            let problem = Contest::new(Epanet::load()?, name, min_pressure_m)?.problem;
            let full = Run::with_full_solves(problem, SEED, if name == "kl" { 0 } else { 10 })?;
            assert_eq!(full.descents_repeated(problem)?, full.descents.len(), "{name}");
        }
        Ok(())
    }
}
