//! The parts of a Newton step that only pumps, valves and outlets need.
//!
//! A valve that holds a head has no law between its flow and its loss. In the matrix it is a fixed
//! flow, and its held end is tied to a reservoir at the target. What that reservoir supplies in a
//! step is added to the valve's flow, and so has still to be drawn from the valve's other end. More
//! solves with the same factor draw it (iterative refinement), which makes the step a true Newton
//! step and keeps the matrix symmetric.

use super::Newton;
use crate::hydraulics::devices::Regime;
use crate::hydraulics::friction::{CLOSED_SLOPE, Loss};
use crate::hydraulics::sparse::{GROUND, INFLOW};

/// What a flow out of balance counts as, among errors of head: a typical network's resistance.
pub(in crate::hydraulics) const METRES_PER_M3S: f64 = 1e3;
/// The conductance between a held node and its reservoir, in m3/s per m.
pub(in crate::hydraulics) const TIE: f64 = 1e9;
/// The gradient of a valve that holds a head. Any would do, but an infinite one could leave a part
/// of the network with no path to ground.
pub(in crate::hydraulics) const HOLDING_SLOPE: f64 = 100.0 * CLOSED_SLOPE;
/// An undrawn flow moves up by one valve of a cascade in each round. Past the plain rounds what is
/// left must be going round a loop, and is extrapolated.
const PLAIN_ROUNDS: u32 = 3;
const MOST_ROUNDS: u32 = 16;

impl Newton<'_> {
    /// Replaces the losses that the slots' own laws give the devices.
    pub(in crate::hydraulics) fn evaluate_devices(&mut self) {
        for index in 0..self.devices().len() {
            if self.devices[index].regime != Regime::Plain {
                self.evaluate_device(index);
            }
        }
    }

    pub(in crate::hydraulics) fn evaluate_device(&mut self, index: usize) {
        let (device, state) = (&self.devices[index], &self.state);
        let slot = device.slot as usize;
        let plain = Loss { head_m: state.losses_m[slot], gradient: state.gradients[slot] };
        self.set_loss(slot, device.loss(self.skeleton.network, state.flows_m3s[slot], plain));
    }

    /// Linearises the outlets and the valves that hold heads, and returns their imbalance.
    pub(super) fn boundary_imbalance_m(&mut self) -> f64 {
        let (heads_m, mut total_m) = (&*self.state.heads_m, 0.0);
        for outlet in &mut *self.outlets {
            total_m += outlet.linearise(heads_m[outlet.row as usize], METRES_PER_M3S);
        }
        for device in &*self.devices {
            let slot = device.slot as usize;
            let [from, to] = self.skeleton.edge_ends[slot];
            if let Some([held, _]) = device.held_and_free([from, to]) {
                self.state.losses_m[slot] = heads_m[from as usize] - heads_m[to as usize];
                self.state.gradients[slot] = HOLDING_SLOPE;
                total_m += (device.target_m() - heads_m[held]).abs();
            }
        }
        total_m
    }

    pub(super) fn assemble_boundaries(&mut self) {
        for outlet in &*self.outlets {
            let row = &mut self.factor.boundaries[outlet.row as usize];
            row[GROUND] += outlet.conductance;
            row[INFLOW] += outlet.replaced_m3s() - outlet.at_head_m3s;
        }
        for device in &*self.devices {
            let ends = self.skeleton.edge_ends[device.slot as usize];
            if let Some([held, _]) = device.held_and_free(ends) {
                let row = &mut self.factor.boundaries[held];
                row[GROUND] += TIE;
                row[INFLOW] += TIE * (device.target_m() - self.state.heads_m[held]);
            }
        }
    }

    /// Draws the new flows of the valves that hold heads, by correcting the changes of head.
    pub(super) fn draw_valve_flows(&mut self) {
        let skeleton = self.skeleton;
        let (mut first_m3s, mut left_m3s) = (0.0, 0.0);
        for device in self.devices.iter_mut() {
            device.undrawn_m3s = 0.0;
            if let Some([held, free]) =
                device.held_and_free(skeleton.edge_ends[device.slot as usize])
            {
                let short_m = device.target_m() - self.state.heads_m[held];
                device.undrawn_m3s = TIE * (short_m - self.head_changes_m[held]);
                first_m3s += if free < skeleton.rows { device.undrawn_m3s.abs() } else { 0.0 };
            }
        }
        for round in 0..MOST_ROUNDS {
            left_m3s = if round == 0 { first_m3s } else { left_m3s };
            if left_m3s <= (1e-5 * first_m3s).max(1e-14) {
                break;
            }
            left_m3s = self.draw_once(round >= PLAIN_ROUNDS);
        }
        self.mass_error_m += left_m3s * METRES_PER_M3S;
    }

    /// Draws each undrawn flow from its valve's free end. Returns what other valves then pass too.
    fn draw_once(&mut self, extrapolates: bool) -> f64 {
        let (skeleton, corrections) = (self.skeleton, &mut *self.corrections_m);
        let ends = |slot: u32| skeleton.edge_ends[slot as usize];
        corrections.fill([0.0]);
        for device in &*self.devices {
            if let Some([_, free]) = device.held_and_free(ends(device.slot)) {
                corrections[free][0] -= device.undrawn_m3s;
            }
        }
        corrections[skeleton.rows..].fill([0.0]);
        self.factor.solve(corrections);
        let (mut along, mut square) = (0.0, 0.0);
        for device in &*self.devices {
            if let Some([held, _]) = device.held_and_free(ends(device.slot)) {
                let settled_m3s = device.undrawn_m3s + TIE * corrections[held][0];
                along += device.undrawn_m3s * settled_m3s;
                square += settled_m3s * settled_m3s;
            }
        }
        // The multiple that leaves the least, unless all of it comes back: nothing feeds the valve.
        let is_sound = extrapolates && along > 0.0 && along < 1e4 * square;
        let multiple = if is_sound { along / square } else { 1.0 };
        for (change, [correction]) in self.head_changes_m.iter_mut().zip(&*corrections) {
            *change += multiple * correction;
        }
        let mut left_m3s = 0.0;
        for device in self.devices.iter_mut() {
            if let Some([held, free]) = device.held_and_free(ends(device.slot)) {
                let drawn_m3s = multiple * device.undrawn_m3s;
                self.state.flows_m3s[device.slot as usize] += toward(device.regime, drawn_m3s);
                device.undrawn_m3s -= drawn_m3s + multiple * TIE * corrections[held][0];
                left_m3s += if free < skeleton.rows { device.undrawn_m3s.abs() } else { 0.0 };
            }
        }
        left_m3s
    }

    /// Moves the flows of the outlets, and finishes those of the devices.
    pub(super) fn advance_boundaries(&mut self, share: f64) {
        for outlet in &mut *self.outlets {
            let change_m = self.head_changes_m[outlet.row as usize];
            let flow_m3s = outlet.at_head_m3s + outlet.conductance * change_m;
            outlet.flow_m3s += share * (flow_m3s - outlet.flow_m3s);
        }
        for device in &*self.devices {
            let slot = device.slot as usize;
            let new_m3s = self.state.flows_m3s[slot] + toward(device.regime, device.undrawn_m3s);
            let old_m3s = new_m3s - self.imbalances[slot];
            self.state.flows_m3s[slot] = device.restrain(self.skeleton.network, old_m3s, new_m3s);
            self.mass_error_m += (self.state.flows_m3s[slot] - new_m3s).abs() * METRES_PER_M3S;
        }
    }
}

/// A flow towards the end that a valve holds, as a flow along the valve.
pub(in crate::hydraulics) fn toward(regime: Regime, flow_m3s: f64) -> f64 {
    if regime == Regime::HoldsInlet { -flow_m3s } else { flow_m3s }
}
