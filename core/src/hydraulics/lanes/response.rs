//! A [`Response`] whose gauges each belong to the scenario in their own lane.

use super::scenarios::ScenarioLanes;
use crate::hydraulics::response::{LinkPosition, OperatingPoint, Response, bypass_m2s};
use crate::hydraulics::skeleton::Skeleton;
use crate::hydraulics::solver::Solver;
use crate::memory::Arena;
use crate::simd::{LANES, Real, Wide, lanes, vectorised_with};
use core::ops::Add;

/// What the derivatives need of the lanes, beyond their solution.
pub(crate) struct LaneResponse<'m> {
    /// By slot.
    gradients: &'m mut [Wide],
    inverse_diagonal: &'m mut [Wide],
    inverse: &'m mut [Wide],
}

impl<'m> LaneResponse<'m> {
    pub(crate) fn layout(arena: &mut Arena<'m>, skeleton: &Skeleton) -> Self {
        arena.align_to_cache_line();
        Self {
            gradients: arena.take(skeleton.link_slots.len()),
            inverse_diagonal: arena.take(skeleton.kept),
            inverse: arena.take(skeleton.pattern.entries + 1),
        }
    }

    /// Factors the matrix at the solution that the lanes have, with the tangent of each law.
    pub(crate) fn prepare(&mut self, scenarios: &mut ScenarioLanes, solver: &Solver) {
        let ScenarioLanes { newton, links, is_rough, .. } = scenarios;
        let edges = self
            .gradients
            .iter_mut()
            .zip(&*newton.flows_m3s)
            .zip(0..newton.skeleton.branches().start);
        links.formula(*is_rough).compile(
            #[inline(always)]
            |way| {
                for ((gradient, flow_m3s), slot) in edges {
                    *gradient = links.pipe_loss(way, solver, slot, *flow_m3s).gradient;
                    if links.exceptions[slot].any() {
                        let mut loss = links.pipe_loss(way, solver, slot, *flow_m3s);
                        links.correct(solver, slot, flow_m3s, &mut loss);
                        *gradient = loss.gradient;
                    }
                }
            },
        );
        vectorised_with(
            #[inline(always)]
            |_| {
                for (edge, tangent) in newton.tangents.iter_mut().enumerate() {
                    let gradients = newton.skeleton.chain(edge).map(|slot| self.gradients[slot]);
                    tangent.conductance = gradients.fold(Wide::ZERO, Wide::add).inverse();
                }
                newton.assemble(|_| Wide::ZERO);
                links.switches.tie(&mut newton.factor);
                newton.factor.eliminate();
                let entries = self.inverse.len() - 1;
                newton.factor.invert_pattern(self.inverse_diagonal, &mut self.inverse[..entries]);
            },
        );
    }

    /// A pipe in each lane. In a branch, where it has no bypass, its gradient is left at 0.
    #[inline(always)]
    pub(crate) fn operating_points(
        &self,
        scenarios: &ScenarioLanes,
        position: LinkPosition,
    ) -> [OperatingPoint; LANES] {
        let (newton, slot, edge) =
            (&scenarios.newton, position.slot as usize, position.edge as usize);
        let (flows_m3s, losses_m) = (newton.flows_m3s[slot].0, newton.losses_m[slot].0);
        let (gradients, mut bypasses_m2s) = (self.gradients[slot].0, [0.0; LANES]);
        if let Some(&[from, to]) = newton.skeleton.edge_ends.get(edge) {
            let [own, other] = [from, to].map(|place| self.inverse_diagonal[place as usize]);
            let mutual = self.inverse[newton.entries[edge] as usize];
            let across = if from == to { Wide::ZERO } else { own + other - (mutual + mutual) };
            let conductances = newton.tangents[edge].conductance.0;
            bypasses_m2s = lanes(|i| bypass_m2s(conductances[i], across.0[i], gradients[i]));
        }
        lanes(|i| OperatingPoint {
            flow_m3s: flows_m3s[i],
            loss_m: losses_m[i],
            gradient: gradients[i],
            bypass_m2s: bypasses_m2s[i],
        })
    }

    /// Turns the gauges of `response` into their derivatives.
    pub(crate) fn solve(&self, scenarios: &ScenarioLanes, response: &mut Response) {
        let newton = &scenarios.newton;
        vectorised_with(
            #[inline(always)]
            |_| {
                response.solve_with(
                    |slot| self.gradients[slot].0,
                    |edge| newton.tangents[edge].conductance.0,
                    #[inline(always)]
                    |sides| newton.factor.solve(bytemuck::cast_slice_mut(sides)),
                );
            },
        );
    }
}
