//! Each form of limit as a weighted sum of heads and flows, which a [`Response`] differentiates.

use super::evaluator::Evaluator;
use crate::hydraulics::Response;
use crate::sizing::problem::Form;

impl Evaluator<'_> {
    /// Makes a gauge follow the margin of a limit in the period just solved. For a pipe's own limits,
    /// it returns what they gain for each m3/s more in it.
    #[inline]
    pub(crate) fn weigh(&self, response: &mut Response, gauge: usize, form: Form) -> f64 {
        match form {
            Form::Floor(node) => response.weigh_head(gauge, node, 1.0),
            Form::Ceiling(node) => response.weigh_head(gauge, node, -1.0),
            Form::Flow(link) | Form::Type(link) => {
                let (solver, size) = (self.solver(), self.design()[link]);
                let slope = self.problem.pipe_margin_slope(
                    solver.friction(),
                    link,
                    size,
                    self.period(),
                    self.duty(link),
                );
                response.weigh_flow(gauge, link, slope * solver.flow_m3s(link).signum());
                return slope;
            }
            Form::Storage | Form::Resilience => {}
        }
        0.0
    }

    /// Differentiates the resilience of that period, as the first gauge of a prepared `response`.
    /// Writes the surplus that each node's uniformity multiplies.
    pub(crate) fn weigh_resilience(&self, response: &mut Response, surpluses: &mut [f32]) {
        let (solver, design) = (self.solver(), self.design());
        surpluses.fill(0.0);
        let (problem, network) = (self.problem, self.problem.network());
        let power = problem.power(solver, design);
        let scale = power.resilience().map_or(0.0, |_| 1.0 / power.available);
        response.clear();
        for (index, node) in network.nodes().iter().enumerate() {
            let head_m = solver.raw_head_m(index);
            if node.is_source() {
                for &link in problem.skeleton.adjacency().links_at(index) {
                    let leaves = network.links()[link as usize].from as usize == index;
                    let weight = power.surplus * scale * scale * head_m;
                    response.weigh_flow(0, link as usize, if leaves { -weight } else { weight });
                }
            } else {
                let share = solver.demand_m3s(index) * scale;
                response.weigh_head(0, index, share * problem.uniformity(index, design));
                surpluses[index] = (share * (head_m - problem.required_head_m(index))) as f32;
            }
        }
        response.solve(solver);
    }
}
