//! Judging many unrelated designs, for callers who bring their own optimiser.

use super::evaluator::Evaluator;
use super::verdict::Verdict;
use crate::hydraulics::{DesignLanes, Solver};
use crate::memory::{Arena, BlockTooSmall};
use crate::network::{NetworkError, bore_area_m2};
use crate::simd::{IS_SMALL_DEVICE, LANES, lanes, vectorised};
use crate::sizing::problem::{Duty, InForce, Period, Problem, Role, Size};

/// With fewer designs than this, one solve each is quicker than a solve of all the lanes.
const FEWEST_TOGETHER: usize = 3;

/// The speed at which the laws are linearised for the first step.
const START_MS: f64 = 1.0;

/// An [`Evaluator`] that judges several designs at once where it can: for one steady state of a
/// network of plain pipes. That takes several times the memory. A violation is then found to
/// six digits, or to the solver's tolerance if that is coarser.
pub struct Batch<'m> {
    evaluator: Evaluator<'m>,
    design_lanes: Option<DesignLanes<'m>>,
    /// By size: the slope that a metre of it is first taken to have.
    slopes: &'m mut [f64],
    /// Whether every link may have any size, which is quick to check.
    is_free: bool,
}

impl<'m> Batch<'m> {
    /// The designs that are solved at once. Calls with a multiple of it are the quickest.
    pub const WIDTH: usize = LANES;

    /// The size of the block that [`Batch::new`] needs.
    pub fn bytes_needed(problem: &Problem) -> usize {
        Arena::measure(|arena| Batch::layout(arena, problem))
    }

    /// Gets ready to judge designs for `problem`.
    pub fn new(block: &'m mut [u8], problem: &'m Problem<'m>) -> Result<Self, BlockTooSmall> {
        let mut batch = Arena::carve(block, |arena| Self::layout(arena, problem))?;
        batch.evaluator.start();
        if !IS_SMALL_DEVICE && let Some(design_lanes) = &mut batch.design_lanes {
            // Which nodes have water, and whether that is all with a demand, holds for any sizes.
            let is_supplied = batch.evaluator.solve().is_ok();
            let solver = batch.evaluator.solver();
            design_lanes.start(|node| problem.floor_m(solver, node));
            for (size, pipe) in problem.catalogue().sizes() {
                let law = solver.friction().bore(pipe.diameter_m, pipe.roughness).law(1.0, 0.0);
                let loss = solver.friction().loss(&law, START_MS * bore_area_m2(pipe.diameter_m));
                batch.slopes[usize::from(size.0)] = loss.gradient;
            }
            batch.design_lanes.take_if(|_| !is_supplied);
        }
        Ok(batch)
    }

    fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        let InForce { ceilings: _, pipes: _, whole_duty, storage, resilience } =
            problem.limits_in_force();
        let suits =
            !IS_SMALL_DEVICE && problem.is_plain() && !(whole_duty || storage || resilience);
        Self {
            evaluator: Evaluator::layout(arena, problem),
            is_free: !problem.has_choices()
                && problem.decisions().count() == problem.network().links().len(),
            design_lanes: suits.then(|| DesignLanes::layout(arena, problem.skeleton)),
            slopes: arena.take(if suits { problem.catalogue().sizes().len() + 1 } else { 0 }),
        }
    }

    /// For all else that can be asked about a design.
    pub fn evaluator(&mut self) -> &mut Evaluator<'m> {
        &mut self.evaluator
    }

    /// Gives `each` the verdicts on `designs`, in order. They follow each other, with a size for each
    /// link. One that is not allowed ends the call, with those before it judged.
    pub fn evaluate(
        &mut self,
        designs: &[Size],
        mut each: impl FnMut(Verdict),
    ) -> Result<(), NetworkError> {
        let problem = self.evaluator.problem;
        let links = problem.network().links().len().max(1);
        for designs in designs.chunks(links * LANES) {
            let allowed = designs.chunks(links).take_while(|it| self.allows(it)).count();
            let design = |lane: usize| &designs[lane.min(allowed - 1) * links..][..links];
            let together = (!IS_SMALL_DEVICE && allowed >= FEWEST_TOGETHER)
                .then(|| self.evaluate_together(lanes(design)));
            for (lane, design) in designs.chunks(links).enumerate() {
                match together.flatten().filter(|_| lane < allowed).and_then(|it| it[lane]) {
                    Some(verdict) => each(verdict),
                    None => {
                        self.evaluator.set_design(design)?;
                        each(self.evaluator.evaluate());
                    }
                }
            }
        }
        Ok(())
    }

    fn allows(&self, design: &[Size]) -> bool {
        let problem = self.evaluator.problem;
        let sizes = problem.catalogue().largest().0;
        let highest_rank = design.iter().fold(0, |most, size| size.0.wrapping_sub(1).max(most));
        (self.is_free && design.len() == problem.network().links().len() && highest_rank < sizes)
            || problem.check(design).is_ok()
    }

    fn evaluate_together(&mut self, designs: [&[Size]; LANES]) -> Option<[Option<Verdict>; LANES]> {
        let (problem, design_lanes) = (self.evaluator.problem, self.design_lanes.as_mut()?);
        let solver = self.evaluator.solver();
        let mut costs = [0.0; LANES];
        for (index, link) in problem.network().links().iter().enumerate() {
            if problem.role(index) == Role::Fixed {
                design_lanes.copy_pipe(index, solver);
                continue;
            }
            let sizes: [Size; LANES] = lanes(|i| designs[i][index]);
            costs = lanes(|i| costs[i] + link.length_m * problem.catalogue().cost_per_m(sizes[i]));
            if !solver.carries(index) {
                design_lanes.copy_pipe(index, solver);
                continue;
            }
            design_lanes.set_pipe(index, |i| {
                (
                    problem.catalogue_law(index, sizes[i]),
                    self.slopes[usize::from(sizes[i].0)] * link.length_m,
                )
            });
        }
        let has_converged = design_lanes.solve(solver);
        let margins = least_margins(problem, solver, design_lanes, designs);
        Some(lanes(|i| has_converged[i].then(|| Verdict::new(costs[i], margins[i]))))
    }
}

/// What [`Problem::read`] would find, for each lane.
fn least_margins(
    problem: &Problem,
    solver: &Solver,
    design_lanes: &DesignLanes,
    designs: [&[Size]; LANES],
) -> [f64; LANES] {
    vectorised(
        #[inline(always)]
        || {
            let (network, mut least) = (problem.network(), [f64::INFINITY; LANES]);
            let mut read = |margins: [f64; LANES]| {
                least = lanes(|i| if margins[i] < least[i] { margins[i] } else { least[i] });
            };
            for (index, node) in network.nodes().iter().enumerate() {
                if solver.head_m(index).is_some() {
                    let ([min_m, max_m], heads_m) =
                        (problem.pressures_m(index), design_lanes.heads_m(index));
                    read(lanes(|i| heads_m[i] - node.elevation_m - min_m));
                    read(lanes(|i| max_m - (heads_m[i] - node.elevation_m)));
                }
            }
            let period = Period::default();
            if problem.limits_pipes_in(period) {
                for link in (0..network.links().len()).filter(|&link| solver.carries(link)) {
                    let flows_m3s = design_lanes.flows_m3s(link);
                    read(lanes(|i| {
                        let (duty, mut least) = (Duty::of_flow(flows_m3s[i]), f64::INFINITY);
                        problem.read_pipe(
                            solver.friction(),
                            link,
                            designs[i][link],
                            period,
                            duty,
                            |it| {
                                least = least.min(it.margin());
                            },
                        );
                        least
                    }));
                }
            }
            least
        },
    )
}
