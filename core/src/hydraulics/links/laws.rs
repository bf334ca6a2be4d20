//! The law of head loss that follows from a link's size and mode.

use super::state::Mode;
use super::{Links, PathChange};
use crate::hydraulics::devices::{self, Device, Regime};
use crate::hydraulics::friction::{Law, Loss, typical_flow_m3s};
use crate::hydraulics::newton::{Newton, Stale};
use crate::hydraulics::parallel::Pair;
use crate::network::LinkKind;

impl Links<'_> {
    pub(super) fn update_law(&mut self, newton: &mut Newton, link: usize) {
        if let Some(device) = self.device_index(link) {
            self.update_device(newton, link, device);
        } else if let Some(pair) = self.pair_index(link) {
            self.update_pair(newton, link, pair);
        } else {
            self.install_law(newton, link, self.pipe_law(newton, link, self.states[link].mode));
        }
    }

    fn pipe_law(&self, newton: &Newton, link: usize, mode: Mode) -> Law {
        let (state, model) = (&self.states[link], self.model(link));
        if mode.is_closed() || !model.kind.is_pipe() {
            return Law::CLOSED;
        }
        newton
            .friction
            .bore(state.diameter_m, state.roughness)
            .law(model.length_m, model.minor_loss)
    }

    /// The law of a link's slot in a mode, without any parallel main, and its device in that mode.
    pub(in crate::hydraulics) fn law_in_mode(
        &self,
        newton: &Newton,
        link: usize,
        mode: Mode,
    ) -> (Law, Option<Device>) {
        let Some(mut device) = self.device(newton, link).copied() else {
            return (self.pipe_law(newton, link, mode), None);
        };
        let (network, order) = (self.skeleton.network, self.states[link].order);
        let model = &network.links()[link];
        let works = match model.kind {
            _ if mode.is_closed() => false,
            LinkKind::Prv | LinkKind::Psv | LinkKind::Fcv => mode == Mode::Active,
            LinkKind::Pbv => order == Mode::Active,
            _ => true,
        };
        device.regime = if works { device.working_regime } else { Regime::Plain };
        let minor_loss = match (model.kind, order) {
            (LinkKind::Tcv, Mode::Active) => device.setting.max(0.0),
            (LinkKind::Pcv, Mode::Active) if device.setting <= 0.0 => f64::INFINITY,
            (LinkKind::Pcv, Mode::Active) => {
                let opening = devices::opening(network, model, device.setting);
                model.minor_loss / (opening * opening)
            }
            _ => model.minor_loss,
        };
        let law = match model.kind {
            _ if mode.is_closed() => Law::CLOSED,
            LinkKind::Pump => Law::valve(0.0),
            _ => Law::valve(minor_loss * newton.friction.minor_loss(model.diameter_m)),
        };
        (law, Some(device))
    }

    fn update_pair(&mut self, newton: &mut Newton, link: usize, index: usize) {
        let (state, model) = (self.states[link], self.model(link));
        let (friction, pair) = (newton.friction, &mut newton.pairs.items_mut()[index]);
        let sizes = [(state.diameter_m, state.roughness), (pair.diameter_m, pair.roughness)];
        pair.laws = sizes.map(|(diameter_m, roughness)| match state.mode.is_closed() {
            true => Law::CLOSED,
            false => friction.bore(diameter_m, roughness).law(model.length_m, model.minor_loss),
        });
        if state.is_out_of_service() {
            pair.laws = pair.without_greater(&friction, state.diameter_m);
        }
        let law = pair.laws[usize::from(pair.laws[0].is_closed())];
        self.install_law(newton, link, law);
    }

    fn install_law(&mut self, newton: &mut Newton, link: usize, law: Law) {
        let skeleton = self.skeleton;
        let slot = skeleton.link_slots[link].slot as usize;
        let was_closed = newton.law(slot).is_closed();
        newton.set_law(slot, law);
        if let Some(pair) = self.pair_index(link) {
            newton.evaluate_pair(pair);
        }
        if was_closed != law.is_closed() {
            self.note(PathChange::Modes);
            if was_closed {
                // The gradient at zero flow would make the link a short circuit.
                newton.state.gradients[slot] = self.typical_loss(newton, link).gradient;
            }
        }
        let moves_flows = slot < skeleton.branches().start || !self.switches.is_empty();
        newton.invalidate(if moves_flows { Stale::Flows } else { Stale::BranchHeads });
    }

    fn update_device(&mut self, newton: &mut Newton, link: usize, index: usize) {
        let network = self.skeleton.network;
        let (model, state) = (&network.links()[link], &mut self.states[link]);
        let is_source = |node: u32| network.nodes()[node as usize].is_source();
        let holds_source = (model.kind == LinkKind::Prv && is_source(model.to))
            || (model.kind == LinkKind::Psv && is_source(model.from));
        if holds_source && state.mode == Mode::Active {
            state.mode = Mode::Open;
        }
        let mode = state.mode;
        let (law, Some(device)) = self.law_in_mode(newton, link, mode) else { return };
        if core::mem::replace(&mut newton.devices[index].regime, device.regime) != device.regime
            && let Some(flow_m3s) = device.likely_flow_m3s()
        {
            newton.state.flows_m3s[device.slot as usize] = flow_m3s;
        }
        self.install_law(newton, link, law);
        newton.evaluate_device(index);
        newton.unbalance();
    }

    /// A link's loss at a speed that is usual in mains.
    pub(in crate::hydraulics) fn typical_loss(&self, newton: &Newton, link: usize) -> Loss {
        let law = newton.law(self.skeleton.link_slots[link].slot as usize);
        let flow_m3s = typical_flow_m3s(self.states[link].diameter_m);
        match self.pair(newton, link) {
            Some(Pair { laws: [own, main], diameter_m, .. }) => {
                newton.friction.pair_loss(own, main, flow_m3s + typical_flow_m3s(*diameter_m)).0
            }
            None => newton.friction.loss(&law, flow_m3s),
        }
    }
}
