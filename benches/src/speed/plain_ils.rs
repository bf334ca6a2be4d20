//! The paper's ILS written out plainly, with HydroGen's random draws, for any judge of designs.

use crate::support::Result;
use hydrogen_core::hydraulics::{Skeleton, Solver};
use hydrogen_core::sizing::{Method, Problem, Search, Settings, Size, Worker};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const PERTURBATION: f64 = 0.6;
/// What HydroGen's ILS lets a move miss a limit by.
const MOVE_SLACK: f64 = 5e-7;

/// Some moves end within the default tolerance of a limit, so the full solves are tighter.
const TOLERANCE_M: f64 = 1e-11;

/// A run on a problem in which every link is sized, and larger pipes cost more.
pub struct Run {
    pub cost: f64,
    pub moves: u64,
    /// The first and last design of each local search that ended feasible.
    pub descents: Vec<[Vec<Size>; 2]>,
}

impl Run {
    /// `is_feasible` gets each pipe's rank in the catalogue, and the pipes that may have changed.
    pub fn of(
        problem: &Problem,
        seed: u64,
        iterations: u32,
        mut is_feasible: impl FnMut(&[usize], std::vec::Drain<usize>) -> Result<bool>,
    ) -> Result<Self> {
        let (links, largest) = (problem.network().links(), problem.catalogue().sizes().len() - 1);
        let mut shuffled: Vec<usize> = (0..links.len()).collect();
        let mut order = shuffled.clone();
        order.sort_by(|&a, &b| links[b].length_m.total_cmp(&links[a].length_m));
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut ranks = vec![largest; links.len()];
        let mut best = ranks.clone();
        let mut run = Self { cost: f64::INFINITY, moves: 0, descents: Vec::new() };
        for _ in 0..=iterations {
            let (first, mut changed, mut has_improved) =
                (design(problem, &ranks), order.clone(), true);
            while std::mem::take(&mut has_improved) {
                for &link in &order {
                    let Some(smaller) = ranks[link].checked_sub(1) else { continue };
                    (ranks[link], run.moves) = (smaller, run.moves + 1);
                    changed.push(link);
                    if is_feasible(&ranks, changed.drain(..))? {
                        has_improved = true;
                    } else {
                        ranks[link] += 1;
                        changed.push(link);
                    }
                }
            }
            if is_feasible(&ranks, changed.drain(..))? {
                let last = design(problem, &ranks);
                if problem.cost(&last) < run.cost {
                    (best, run.cost) = (ranks.clone(), problem.cost(&last));
                }
                run.descents.push([first, last]);
            }
            for last in (1..shuffled.len()).rev() {
                shuffled.swap(last, below(&mut random, last + 1));
            }
            let enlarged = (PERTURBATION * links.len() as f64).round() as usize;
            for (place, &link) in shuffled.iter().enumerate() {
                ranks[link] = (best[link] + usize::from(place < enlarged)).min(largest);
            }
        }
        Ok(run)
    }

    pub fn with_full_solves(problem: &Problem, seed: u64, iterations: u32) -> Result<Self> {
        let network = problem.network();
        let mut skeleton_block = vec![0; Skeleton::bytes_needed(network)];
        let skeleton = Skeleton::new(&mut skeleton_block, network)?;
        let mut block = vec![0; Solver::bytes_needed(&skeleton)];
        let mut solver = Solver::new(&mut block, &skeleton)?;
        solver.set_tolerance_m(TOLERANCE_M)?;
        let mut installed = vec![Size::NONE; network.links().len()];
        let mut is_feasible = |design: &[Size]| -> Result<bool> {
            for (link, &size) in design.iter().enumerate() {
                if std::mem::replace(&mut installed[link], size) != size {
                    let pipe = problem.catalogue().get(size).ok_or("no such size")?;
                    solver.set_pipe(link, pipe.diameter_m, pipe.roughness)?;
                }
            }
            let is_solved = solver.solve().is_ok();
            let pressures = (0..network.nodes().len())
                .filter_map(|node| Some(solver.pressure_m(node)? - problem.pressures_m(node)[0]));
            let max_ms = problem.limits().max_velocity_ms;
            let velocities = (0..design.len()).map(|link| max_ms - solver.velocity_ms(link).abs());
            Ok(is_solved && pressures.chain(velocities).all(|margin| margin >= -MOVE_SLACK))
        };
        let mut run =
            Self::of(problem, seed, iterations, |it, _| is_feasible(&design(problem, it)))?;
        // A search that is given an infeasible start mends it, so such a local search cannot be
        // repeated alone. The cost of the whole run still depends on it.
        run.descents.retain(|[first, _]| is_feasible(first).unwrap_or(true));
        Ok(run)
    }

    /// How many of the local searches HydroGen's ILS ends with the same size in every pipe.
    pub fn descents_repeated(&self, problem: &Problem) -> Result<usize> {
        let repeats = self
            .descents
            .iter()
            .map(|[first, last]| Ok(usize::from(search(problem, Some(first), 0, 0)? == *last)));
        repeats.sum()
    }
}

fn design(problem: &Problem, ranks: &[usize]) -> Vec<Size> {
    let sizes: Vec<Size> = problem.catalogue().sizes().map(|(size, _)| size).collect();
    ranks.iter().map(|&rank| sizes[rank]).collect()
}

fn below(random: &mut Xoshiro256PlusPlus, count: usize) -> usize {
    (((random.next_u64() >> 32) * count as u64) >> 32) as usize
}

/// The result of HydroGen's ILS.
pub fn search(
    problem: &Problem,
    start: Option<&[Size]>,
    seed: u64,
    iterations: u32,
) -> Result<Vec<Size>> {
    let mut settings = Settings::default();
    (settings.method, settings.seed) =
        (Method::Ils { iterations, perturbation: PERTURBATION }, seed);
    best_design(problem, &settings, start)
}

pub fn best_design(
    problem: &Problem,
    settings: &Settings,
    start: Option<&[Size]>,
) -> Result<Vec<Size>> {
    let mut search_block = vec![0; Search::bytes_needed(problem, settings)];
    let mut search = Search::new(&mut search_block, problem, settings)?;
    start.map_or(Ok(()), |design| search.start_from(design))?;
    let mut worker_block = vec![0; Worker::bytes_needed(&search)];
    let mut worker = Worker::new(&mut worker_block, &search)?;
    search.run(&mut worker, u64::MAX);
    Ok(search.best().ok_or("the search found no design")?.0.to_vec())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::{block, generate};
    use hydrogen_core::generate::library;
    use hydrogen_core::sizing::Catalogue;

    #[test]
    fn the_ils_decides_as_full_solves_do_on_the_library() -> Result {
        let catalogue = Catalogue::built_in();
        let instances = library().filter(|it| it.parameters().clusters[0].nodes <= 150).step_by(2);
        for (seed, instance) in (0..).zip(instances) {
            let network = generate(&instance.parameters())?;
            let skeleton = Skeleton::new(block(Skeleton::bytes_needed(network)), network)?;
            let bytes = Problem::bytes_needed(&skeleton, &catalogue, 0);
            let mut problem = Problem::new(block(bytes), &skeleton, &catalogue, 0)?;
            let mut limits = *problem.limits();
            limits.max_velocity_ms = if seed % 4 == 3 { 2.0 } else { f64::INFINITY };
            problem.set_limits(limits)?;
            let full = Run::with_full_solves(&problem, seed, 5)?;
            assert_eq!(full.descents_repeated(&problem)?, full.descents.len(), "{instance}");
            assert_eq!(problem.cost(&search(&problem, None, seed, 5)?), full.cost, "{instance}");
        }
        Ok(())
    }
}
