//! A step that uses the factor of an earlier one, for when little but one edge has changed.
//!
//! Any positive conductances give a step that keeps mass in balance, so the error bound holds as
//! before. The edge that its old conductance suits worst is given an extra head `s`, chosen so that
//! its true law holds against the linear rest of the network (the compensation method; Tinney 1972).

use super::{Newton, sum_along_edges};
use crate::hydraulics::features::OTHER_METHODS;
use crate::hydraulics::friction::Loss;
use crate::hydraulics::sparse::INFLOW;
use crate::simd::{LANES, Real, Wide, vectorised};

/// The iterations of a solve that may use the factor of an earlier one.
pub(in crate::hydraulics) const KEPT_FACTOR_ITERATIONS: u32 = 4;
/// What the other edges are forecast to be left with may be this many times the goal.
const HOPEFUL: f64 = 2.0;
/// What even an exact step for one edge leaves in the others, as a share of that edge's imbalance.
const MINOR_SHARE: f64 = 0.02;
/// The share of the goal that the other edges may keep without being stepped for.
const NEGLIGIBLE_SHARE: f64 = 0.5;
/// Newton's method on the one edge stops at this relative change of its step, which is then squared.
const EDGE_TOLERANCE: f64 = 0.02;
const MOST_EDGE_ITERATIONS: usize = 6;

impl Newton<'_> {
    /// Whether the matrix holds nothing but the pipes' conductances, and has been factored.
    pub(in crate::hydraulics) fn has_kept_factor(&self) -> bool {
        OTHER_METHODS
            && self.is_factored
            && self.knows_mass_error
            && self.mass_error_m == 0.0
            && self.devices.len() + self.outlets.len() + self.pairs.items().len() == 0
    }

    /// Takes a step with the kept factor, if that may bring the imbalance down to `goal_m`, or is as
    /// good as a fresh factor. Follows [`Newton::imbalance_m`].
    #[inline(never)]
    pub(in crate::hydraulics) fn step_with_kept_factor(&mut self, goal_m: f64) -> bool {
        let has_stepped = vectorised(
            #[inline(always)]
            || {
                let Some((mut edge, mut others_m)) = greatest_and_rest(self.imbalances) else {
                    return false;
                };
                let allowed_m = goal_m.max(MINOR_SHARE * self.imbalances[edge].abs());
                let has_others = others_m > NEGLIGIBLE_SHARE * allowed_m;
                if has_others {
                    let Some(worst_suited) = self.worst_suited_edge() else { return false };
                    (edge, others_m) = worst_suited;
                }
                if others_m > HOPEFUL * allowed_m {
                    return false;
                }
                self.load_imbalances(edge, has_others);
                self.compensate(edge);
                self.factor.back_substitute(self.head_changes_m);
                self.move_by(1.0);
                true
            },
        );
        if has_stepped {
            self.evaluate(0..self.skeleton.branches().start);
        }
        has_stepped
    }

    /// The edge in which a step with its old conductance would leave the most imbalance, and what it
    /// would leave in all the others.
    #[inline(always)]
    fn worst_suited_edge(&mut self) -> Option<(usize, f64)> {
        let misfits_m = self.misfits_m.items_mut();
        sum_along_edges(self.skeleton, self.state.gradients, misfits_m);
        let edges = self.imbalances.iter().zip(&*self.conductances);
        for (misfit, (imbalance_m, conductance)) in misfits_m.iter_mut().zip(edges) {
            *misfit = imbalance_m * (1.0 - *misfit * conductance);
        }
        greatest_and_rest(misfits_m)
    }

    /// Sets the right-hand side and substitutes forward, for all the edges but one or for none.
    #[inline(always)]
    fn load_imbalances(&mut self, edge: usize, has_others: bool) {
        let (boundaries, own_m) = (&mut *self.factor.boundaries, self.imbalances[edge]);
        boundaries.iter_mut().for_each(|boundary| boundary[INFLOW] = 0.0);
        if has_others {
            self.imbalances[edge] = 0.0;
            let edges = self.imbalances.iter().zip(&*self.conductances);
            for ((imbalance_m, conductance), &[from, to]) in edges.zip(self.skeleton.edge_ends) {
                boundaries[from as usize][INFLOW] -= conductance * imbalance_m;
                boundaries[to as usize][INFLOW] += conductance * imbalance_m;
            }
            self.factor.substitute_forward();
        } else {
            self.imbalances.fill(0.0);
        }
        self.imbalances[edge] = own_m;
    }

    /// Adds an edge to the right-hand side, with the extra head that stands in for its true law.
    #[inline(always)]
    fn compensate(&mut self, edge: usize) {
        let (ends, conductance) = (self.skeleton.edge_ends[edge], self.conductances[edge]);
        let [resistance, across_m] = self.factor.probe(ends, self.head_changes_m);
        // With a head of h in it, the edge's flow changes by conductance * (across_m + bypassed * h).
        // That must also raise its loss by imbalance + across_m - direct * h.
        let (direct, imbalance_m) = ((conductance * resistance).min(1.0), self.imbalances[edge]);
        let bypassed = 1.0 - direct;
        let loss_m: f64 = self.skeleton.chain(edge).map(|slot| self.state.losses_m[slot]).sum();
        let gradient = self.skeleton.chain(edge).map(|slot| self.state.gradients[slot]).sum();
        // Without h, that leaves one equation for the change of flow.
        let goal_m = across_m + bypassed * imbalance_m;
        let (mut change_m3s, mut rise) = (0.0, Loss { head_m: 0.0, gradient });
        for iteration in 1..=MOST_EDGE_ITERATIONS {
            let short_m = goal_m - resistance * change_m3s - bypassed * rise.head_m;
            let step_m3s = short_m / (resistance + bypassed * rise.gradient);
            (change_m3s, rise.head_m) =
                (change_m3s + step_m3s, rise.head_m + rise.gradient * step_m3s);
            let scale_m3s = match iteration {
                1 => EDGE_TOLERANCE * self.state.flows_m3s[edge],
                _ => change_m3s,
            };
            if step_m3s.abs() <= EDGE_TOLERANCE * scale_m3s.abs() {
                break;
            }
            rise = Loss { head_m: -loss_m, gradient: 0.0 };
            for slot in self.skeleton.chain(edge) {
                let own =
                    self.friction.loss(&self.law(slot), self.state.flows_m3s[slot] + change_m3s);
                rise = Loss {
                    head_m: rise.head_m + own.head_m,
                    gradient: rise.gradient + own.gradient,
                };
            }
        }
        self.imbalances[edge] = imbalance_m + change_m3s / conductance - rise.head_m;
        self.factor.add_probe(self.head_changes_m, -conductance * self.imbalances[edge]);
    }
}

/// Where the greatest in size of some numbers is, and the sum of the sizes of the rest, if finite.
#[inline(always)]
fn greatest_and_rest(values: &[f64]) -> Option<(usize, f64)> {
    let (blocks, last) = values.as_chunks::<LANES>();
    let (mut greatest, mut sums) = (Wide::ZERO, Wide::ZERO);
    for sizes in blocks.iter().map(|&block| Wide(block).abs()) {
        (greatest, sums) = (greatest.max(sizes), sums + sizes);
    }
    let last = last.iter().map(|value| value.abs());
    let greatest = last.clone().chain(greatest.0).fold(0.0, |a, b| if b > a { b } else { a });
    let rest = last.sum::<f64>() + sums.mean() * LANES as f64 - greatest;
    let has_it =
        |block: &[f64; LANES]| block.iter().fold(false, |any, it| any | (it.abs() == greatest));
    let first = LANES * blocks.iter().position(has_it).unwrap_or(blocks.len());
    let index = first + values[first..].iter().position(|value| value.abs() == greatest)?;
    rest.is_finite().then_some((index, rest))
}

#[cfg(test)]
mod tests {
    use crate::hydraulics::Solver;
    use crate::random::Random;
    use crate::random_models::{analyse, model};
    use crate::testing::block;

    #[test]
    fn a_loose_solver_stays_within_its_tolerance_through_many_changes() {
        for seed in 0..150 {
            let random = &mut Random::new(seed);
            let skeleton = analyse(&model(random, false));
            let [mut loose, mut exact] = [(); 2]
                .map(|()| Solver::new(block(Solver::bytes_needed(skeleton)), skeleton).unwrap());
            let (network, tolerance_m) = (skeleton.network(), [1e-5, 1e-3, 0.1][random.below(3)]);
            loose.set_tolerance_m(tolerance_m).unwrap();
            for _ in 0..60 {
                for _ in 0..[1, 1, 1, 3][random.below(4)] {
                    let link = random.below(network.links().len());
                    let pipe = network.links()[link];
                    let diameter_m = pipe.diameter_m * libm::exp(random.between(-1.5, 1.0));
                    loose.set_pipe(link, diameter_m, pipe.roughness).unwrap();
                    exact.set_pipe(link, diameter_m, pipe.roughness).unwrap();
                }
                assert_eq!(loose.solve(), exact.solve());
                for node in 0..network.nodes().len() {
                    let error_m = (loose.raw_head_m(node) - exact.raw_head_m(node)).abs();
                    assert!(error_m <= tolerance_m + 1e-6, "seed {seed}: {error_m} m");
                }
            }
        }
    }

    #[test]
    fn one_step_solves_a_changed_pipe_beside_straight_laws() {
        // In laminar flow the other pipes have just the conductances that were kept.
        let skeleton = analyse(
            "HEADLOSS D-W / [JUNCTIONS] / A 0 0.01 / B 0 0.02 / C 0 0.01 / [RESERVOIRS] / R 50 / \
             [PIPES] / 1 R A 900 30 0.1 / 2 R B 900 30 0.1 / 3 A B 900 30 0.1 / 4 A C 900 30 0.1 / \
             5 B C 900 30 0.1 / 6 R C 900 30 0.1",
        );
        let mut solver = Solver::new(block(Solver::bytes_needed(skeleton)), skeleton).unwrap();
        solver.solve().unwrap();
        solver.refactor();
        solver.set_pipe(1, 0.015, 0.1).unwrap();
        assert!(solver.newton.imbalance_m() > 0.1 && solver.newton.has_kept_factor());
        assert!(solver.newton.step_with_kept_factor(1e-6));
        assert!(solver.newton.imbalance_m() < 1e-9);
    }
}
