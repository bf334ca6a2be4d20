//! What resizing one pipe does at its own ends.

use crate::hydraulics::{Friction, OperatingPoint};
use crate::sizing::problem::RouteLaw;

/// The pipe's flow and head loss once it has another law.
///
/// The pipe's own law stays nonlinear while the rest of the network is taken as linear, so the new
/// flow q satisfies q = flow - bypass (law(q) - loss).
#[inline]
pub(crate) fn resized(
    friction: &Friction,
    point: &OperatingPoint,
    law: &RouteLaw,
    typical_flow_m3s: f64,
) -> (f64, f64) {
    let &OperatingPoint { flow_m3s, loss_m, bypass_m2s, .. } = point;
    if bypass_m2s == 0.0 {
        return (flow_m3s, law.loss(friction, flow_m3s).head_m);
    }
    // The flow that the pipe would carry if it had no resistance at all.
    let short_circuit_m3s = flow_m3s + bypass_m2s * loss_m;
    let mut guess_m3s = flow_m3s.abs().max(1e-3 * typical_flow_m3s);
    let mut new_loss_m = 0.0;
    for _ in 0..3 {
        // Near the guess the law is close to a q^2 + b q, which has a closed-form answer.
        let at = law.loss(friction, guess_m3s);
        let inverse = 1.0 / guess_m3s;
        let slope = at.head_m * inverse;
        let (a, b) =
            ((at.gradient - slope).max(0.0) * inverse, (2.0 * slope - at.gradient).max(0.0));
        let (linear, size) = (1.0 + bypass_m2s * b, short_circuit_m3s.abs());
        let root =
            2.0 * size / (linear + libm::sqrt(linear * linear + 4.0 * bypass_m2s * a * size));
        new_loss_m = (a * root + b) * root;
        let is_near = (0.5..2.0).contains(&(root * inverse));
        guess_m3s = root;
        if is_near || root == 0.0 {
            break;
        }
    }
    (guess_m3s.copysign(short_circuit_m3s), new_loss_m.copysign(short_circuit_m3s))
}
