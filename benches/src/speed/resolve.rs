//! A re-solve after one pipe changes, with every head read back.

use super::{EXACT_M, Errors, each_problem, problem_file};
use crate::epanet::{Epanet, Project};
use crate::support::{Result, block, duration, load, seconds, table};
use hydrogen_core::hydraulics::Solver;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const PIPES_CHANGED: usize = 500;

pub fn run(epanet: Epanet) -> Result {
    table(
        "Re-solve after one pipe changes",
        "network | pipes | EPANET | HydroGen | ratio | tolerance (m) | EPANET's error, mean / worst (m) \
         | HydroGen's | ratio at the default tolerance",
    );
    each_problem(|name, _| {
        let path = problem_file(name, "network.inp")?;
        let skeleton = load(&path)?;
        let (network, links) = (skeleton.network(), skeleton.network().links());
        // Each pipe drawn shrinks by a fifth, and then grows back.
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let changes: Vec<(usize, f64)> = (0..PIPES_CHANGED)
            .map(|_| random.next_u32() as usize % links.len())
            .flat_map(|link| [0.8, 1.0].map(|share| (link, share * links[link].diameter_m)))
            .collect();

        let mut solver = Solver::new(block(Solver::bytes_needed(skeleton)), skeleton)?;
        let mut heads_m = vec![0.0; network.nodes().len()];
        let mut ours = |tolerance_m, see: &mut dyn FnMut(usize, &[f64])| -> Result {
            solver.set_tolerance_m(tolerance_m)?;
            for (index, &(link, diameter_m)) in changes.iter().enumerate() {
                solver.set_pipe(link, diameter_m, links[link].roughness)?;
                solver.solve()?;
                solver.heads_m(&mut heads_m);
                see(index, &heads_m);
            }
            Ok(())
        };
        let mut exact_m = Vec::new();
        ours(EXACT_M, &mut |_, heads_m| exact_m.push(heads_m.to_vec()))?;

        let (mut project, units) = (Project::open(epanet, &path)?, network.options().flow_units);
        project.check_numbering(network)?;
        project.solve()?;
        let mut theirs = |see: &mut dyn FnMut(usize, &[f64])| -> Result {
            for (index, &(link, diameter_m)) in changes.iter().enumerate() {
                project.set_diameter(link, diameter_m / units.diameter_m())?;
                project.restart()?;
                project.solve()?;
                see(index, project.heads()?);
            }
            Ok(())
        };
        let mut their_errors = Errors::default();
        theirs(&mut |index, heads| {
            their_errors.add(heads.iter().map(|head| head * units.length_m()), &exact_m[index]);
        })?;
        let (tolerance_m, our_errors) = their_errors.matched(|tolerance_m| {
            let mut errors = Errors::default();
            ours(tolerance_m, &mut |index, heads_m| errors.add(heads_m.to_vec(), &exact_m[index]))?;
            Ok(errors)
        })?;

        let solves = changes.len() as f64;
        let their_s = seconds(5, || theirs(&mut |_, _| ()))? / solves;
        let our_s = seconds(20, || ours(tolerance_m, &mut |_, _| ()))? / solves;
        let default_s = seconds(20, || ours(Solver::DEFAULT_TOLERANCE_M, &mut |_, _| ()))? / solves;
        println!(
            "| {name} | {} | {} | {} | {:.1} | {tolerance_m:.0e} | {their_errors} | {our_errors} | {:.1} |",
            links.len(),
            duration(their_s),
            duration(our_s),
            their_s / our_s,
            their_s / default_s,
        );
        Ok(their_s / our_s)
    })
}
