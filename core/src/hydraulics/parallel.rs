//! A second pipe beside a first. The pair has one slot, with the loss of the two together.

use super::friction::{Friction, Law, Loss, typical_flow_m3s};
use bytemuck::{Pod, Zeroable};

/// Each iteration at least halves a flow that is far too great, so this spans any two pipes.
const MAX_ITERATIONS: u32 = 60;
/// The last correction is applied along the tangents, which leaves the square of this as the error.
const RELATIVE_CORRECTION: f64 = 1e-6;
const EVEN_SPLIT: f64 = 0.5;

/// A pipe with a parallel main.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Pair {
    pub(super) link: u32,
    pub(super) slot: u32,
    /// Of the parallel main.
    pub(super) diameter_m: f64,
    pub(super) roughness: f64,
    /// Of the pipe and then of its parallel main, as they work at present.
    pub(super) laws: [Law; 2],
    /// The parallel main's fraction of the flow when last evaluated, as a guess for the next time.
    fraction: f64,
}

impl Pair {
    pub(super) fn new(link: u32, slot: u32, diameter_m: f64, roughness: f64) -> Self {
        Self { link, slot, diameter_m, roughness, laws: [Law::CLOSED; 2], fraction: EVEN_SPLIT }
    }

    /// Makes what follows independent of what went before, even in its last digits.
    pub(super) fn forget(&mut self) {
        self.fraction = EVEN_SPLIT;
    }

    pub(super) fn loss(&mut self, friction: &Friction, flow_m3s: f64) -> Loss {
        let (loss, second_m3s) = self.split(friction, flow_m3s);
        if second_m3s != 0.0 && second_m3s != flow_m3s {
            self.fraction = second_m3s / flow_m3s;
        }
        loss
    }

    /// Its laws with the pipe of greater capacity closed, given the old pipe's diameter.
    pub(super) fn without_greater(&self, friction: &Friction, diameter_m: f64) -> [Law; 2] {
        let (mut laws, flow_m3s) = (self.laws, typical_flow_m3s(diameter_m.max(self.diameter_m)));
        let [own, main] = friction.two_losses(&laws, [flow_m3s; 2]);
        laws[usize::from(main.head_m < own.head_m)] = Law::CLOSED;
        laws
    }

    /// The loss, and the flow in the parallel main.
    pub(super) fn split(&self, friction: &Friction, flow_m3s: f64) -> (Loss, f64) {
        split(friction, &self.laws, flow_m3s, self.fraction)
    }
}

impl Friction {
    /// The loss of two pipes side by side that carry `flow_m3s` together, and the second's flow.
    pub(crate) fn pair_loss(&self, first: &Law, second: &Law, flow_m3s: f64) -> (Loss, f64) {
        split(self, &[*first, *second], flow_m3s, EVEN_SPLIT)
    }
}

/// Newton's method on h1(q - x) = h2(x), from x = `fraction` q. No law is flatter than linear, so
/// x stays between 0 and q.
fn split(friction: &Friction, laws: &[Law; 2], flow_m3s: f64, fraction: f64) -> (Loss, f64) {
    if laws[1].is_closed() {
        return (friction.loss(&laws[0], flow_m3s), 0.0);
    }
    if laws[0].is_closed() {
        return (friction.loss(&laws[1], flow_m3s), flow_m3s);
    }
    let (mut second_m3s, mut iterations) = (fraction * flow_m3s, 1);
    loop {
        let flows_m3s = [flow_m3s - second_m3s, second_m3s];
        let [first, second] = friction.two_losses(laws, flows_m3s);
        let inverse = 1.0 / (first.gradient + second.gradient);
        let correction_m3s = (first.head_m - second.head_m) * inverse;
        second_m3s += correction_m3s;
        let lesser_m3s = flows_m3s[0].abs().min(flows_m3s[1].abs());
        if correction_m3s.abs() <= RELATIVE_CORRECTION * lesser_m3s || iterations == MAX_ITERATIONS
        {
            let head_m = second.head_m + second.gradient * correction_m3s;
            let gradient = first.gradient * second.gradient * inverse;
            return (Loss { head_m, gradient }, second_m3s);
        }
        iterations += 1;
    }
}
