//! What each link has been told to do, and what it does.
//!
//! Every change goes through [`Links`], which puts the law that follows into the equations and
//! remembers whether paths may have changed.

mod laws;
mod state;

use super::devices::{Device, Regime};
use super::error::SolveError;
use super::features::SCENARIOS;
use super::friction::PLACEHOLDER_DIAMETER_M;
use super::newton::Newton;
use super::parallel::Pair;
use super::skeleton::Skeleton;
use crate::memory::{Arena, List};
use crate::network::{Action, DEVICES, Link, LinkKind, LinkStatus, Network, NodeKind, Reference};
use bytemuck::Zeroable;

pub(super) use state::{LinkState, Mode, Order};

/// How far changes to links bear on which nodes a source reaches.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum PathChange {
    None,
    /// A link has opened or closed.
    Modes,
    /// A link may now open that could not, or the reverse.
    Orders,
}

pub(super) struct Links<'m> {
    skeleton: &'m Skeleton<'m>,
    states: &'m mut [LinkState],
    /// The links whose status can change in a run, rising.
    switches: List<'m, u32>,
    path_change: PathChange,
}

impl core::ops::Index<usize> for Links<'_> {
    type Output = LinkState;

    #[inline]
    fn index(&self, link: usize) -> &LinkState {
        &self.states[link]
    }
}

fn actions<'n>(network: &'n Network) -> impl Iterator<Item = &'n Action> {
    let in_rules =
        network.rules().flat_map(|rule| rule.then_actions.iter().chain(rule.else_actions));
    network.controls().iter().map(|control| &control.action).chain(in_rules)
}

fn switches_itself(network: &Network, link: &Link) -> bool {
    let is_tank = |node: usize| network.nodes()[node].kind == NodeKind::Tank;
    link.kind != LinkKind::Pipe
        || (network.tanks().len() > 0 && link.ends().into_iter().any(is_tank))
}

/// A bound on the number of links whose status can change in a run.
pub(super) fn most_switches(skeleton: &Skeleton) -> usize {
    let network = skeleton.network;
    let own = network.links().iter().filter(|link| switches_itself(network, link)).count();
    (own + actions(network).count()).min(network.links().len())
}

impl<'m> Links<'m> {
    /// The numbers that [`Links::save`] writes for each switch.
    pub(super) const SAVED_PER_SWITCH: usize = 3;

    pub(super) fn layout(arena: &mut Arena<'m>, skeleton: &'m Skeleton<'m>) -> Self {
        Self {
            skeleton,
            states: arena.take(skeleton.link_slots.len()),
            switches: arena.list(most_switches(skeleton)),
            path_change: PathChange::Orders,
        }
    }

    /// Gives every link the size and order that the network has for it. Returns the first fault.
    pub(super) fn start(&mut self, newton: &mut Newton) -> Option<SolveError> {
        let (skeleton, network, mut fault) = (self.skeleton, self.skeleton.network, None);
        for action in actions(network) {
            self.states[action.link as usize].set_flag(LinkState::CONTROLLED, true);
        }
        for (index, link) in network.links().iter().enumerate() {
            let (state, slot) = (&mut self.states[index], skeleton.link_slots[index].slot);
            let Order(order, setting) = Order::new(link.kind, link.status, link.setting);
            (state.diameter_m, state.roughness) = (link.diameter_m, link.roughness);
            (state.given, state.order, state.mode) = (order, order, order);
            if (slot as usize) < skeleton.slot_links.len() {
                if state.is_controlled() || switches_itself(network, link) {
                    self.switches.add(index as u32);
                }
                if DEVICES && !link.kind.is_pipe() {
                    let mut device: Device = bytemuck::checked::cast(<[u64; 10]>::zeroed());
                    (device.link, device.slot) = (index as u32, slot);
                    (device.setting, device.given_setting) = (setting, setting);
                    if !device.fit(network, link) {
                        fault.get_or_insert(SolveError::BadCurve { link: index });
                        device.working_regime = Regime::Plain;
                    }
                    newton.devices.add(device);
                    state.entry = newton.devices.len() as u32;
                }
            }
            self.update_law(newton, index);
        }
        fault
    }

    pub(super) fn copy_from(&mut self, other: &Links) {
        self.states.copy_from_slice(other.states);
        self.path_change = other.path_change;
    }

    pub(super) fn skeleton(&self) -> &'m Skeleton<'m> {
        self.skeleton
    }

    /// The link as the network has it.
    #[inline]
    pub(super) fn model(&self, link: usize) -> &'m Link {
        &self.skeleton.network.links()[link]
    }

    /// The links whose status can change in a run, rising.
    #[inline]
    pub(super) fn switches(&self) -> &[u32] {
        &self.switches
    }

    /// The greatest change since this was last asked.
    #[inline]
    pub(super) fn take_path_change(&mut self) -> PathChange {
        core::mem::replace(&mut self.path_change, PathChange::None)
    }

    fn note(&mut self, change: PathChange) {
        self.path_change = self.path_change.max(change);
    }

    /// Whether water can pass a link in the solution.
    #[inline]
    pub(super) fn carries(&self, link: usize) -> bool {
        !self[link].mode.is_closed() && !self.is_placeholder(link)
    }

    /// Whether water could pass a link at other heads.
    pub(super) fn may_carry(&self, link: usize) -> bool {
        !self[link].is_held_closed() && !self.is_placeholder(link)
    }

    /// Whether a link is a pipe that is yet to be sized, with no parallel main to stand in.
    #[inline]
    fn is_placeholder(&self, link: usize) -> bool {
        self[link].diameter_m < PLACEHOLDER_DIAMETER_M
            && self.model(link).kind.is_pipe()
            && (!self[link].is_paired() || self[link].is_out_of_service())
    }

    /// Whether a link is a pressure reducing or sustaining valve that follows its setting.
    pub(super) fn regulates_pressure(&self, link: usize) -> bool {
        self[link].order == Mode::Active
            && matches!(self.model(link).kind, LinkKind::Prv | LinkKind::Psv)
    }

    /// Whether water passes a link only from its first node to its second.
    pub(super) fn is_one_way(&self, link: usize) -> bool {
        matches!(self.model(link).kind, LinkKind::CheckValvePipe | LinkKind::Pump)
            || self.regulates_pressure(link)
    }

    #[inline]
    fn device_index(&self, link: usize) -> Option<usize> {
        (self[link].entry as usize).checked_sub(1).filter(|_| DEVICES && !self[link].is_paired())
    }

    pub(super) fn device<'a>(&self, newton: &'a Newton, link: usize) -> Option<&'a Device> {
        Some(&newton.devices[self.device_index(link)?])
    }

    #[inline]
    fn pair_index(&self, link: usize) -> Option<usize> {
        self[link].is_paired().then(|| self[link].entry as usize - 1)
    }

    #[inline]
    pub(super) fn pair<'a>(&self, newton: &'a Newton, link: usize) -> Option<&'a Pair> {
        Some(&newton.pairs.items()[self.pair_index(link)?])
    }

    pub(super) fn order(&self, newton: &Newton, link: usize) -> Order {
        Order(self[link].order, self.device(newton, link).map_or(0.0, |device| device.setting))
    }

    /// The order that a control's or rule's action amounts to.
    pub(super) fn order_of(&self, newton: &Newton, action: &Action) -> Order {
        let link = action.link as usize;
        let kind = self.model(link).kind;
        match action.status {
            LinkStatus::Open if kind == LinkKind::Pump => Order(Mode::Open, 1.0),
            LinkStatus::Active if kind.is_pipe() => {
                Order(if action.setting == 0.0 { Mode::Closed } else { Mode::Open }, 0.0)
            }
            LinkStatus::Active => Order::new(kind, LinkStatus::Active, action.setting),
            status => Order::new(kind, status, self.order(newton, link).1),
        }
    }

    /// Gives a link an order, and the mode to start from.
    pub(super) fn obey(&mut self, newton: &mut Newton, link: usize, order: Order, mode: Mode) {
        let mode = if self[link].is_isolated() { Mode::Closed } else { mode };
        if self.order(newton, link) == order && self[link].mode == mode {
            return;
        }
        self.note(if self[link].order == order.0 { PathChange::Modes } else { PathChange::Orders });
        (self.states[link].order, self.states[link].mode) = (order.0, mode);
        if let Some(device) = self.device_index(link) {
            newton.devices[device].setting = order.1;
        }
        self.update_law(newton, link);
    }

    /// Changes what a link does under its present order.
    pub(super) fn set_mode(&mut self, newton: &mut Newton, link: usize, mode: Mode) {
        self.obey(newton, link, self.order(newton, link), mode);
    }

    /// Gives a link a status and a setting, now and at time zero.
    pub(super) fn give(
        &mut self,
        newton: &mut Newton,
        link: usize,
        status: LinkStatus,
        setting: f64,
    ) {
        let order = Order::new(self.model(link).kind, status, setting);
        self.states[link].given = order.0;
        if let Some(device) = self.device_index(link) {
            newton.devices[device].given_setting = order.1;
        }
        self.obey(newton, link, order, order.0);
    }

    /// Gives the pumps that have patterns the speeds that `factor` has for those.
    pub(super) fn follow_patterns(
        &mut self,
        newton: &mut Newton,
        factor: impl Fn(Reference) -> f64,
    ) {
        for index in 0..newton.devices().len() {
            let link = newton.devices[index].link;
            let pattern = self.model(link as usize).speed_pattern;
            if pattern != Reference::NONE {
                let action = Action { link, status: LinkStatus::Active, setting: factor(pattern) };
                let order = self.order_of(newton, &action);
                self.obey(newton, link as usize, order, order.0);
            }
        }
    }

    /// Undoes what the solution has done to the links.
    pub(super) fn reset_modes(&mut self, newton: &mut Newton) {
        for index in 0..self.switches.len() {
            let link = self.switches[index] as usize;
            self.set_mode(newton, link, self[link].order);
        }
    }

    /// Undoes what controls, rules and the solution have done to the links.
    pub(super) fn reset_orders(&mut self, newton: &mut Newton) {
        for index in 0..self.switches.len() {
            let link = self.switches[index] as usize;
            let setting = self.device(newton, link).map_or(0.0, |device| device.given_setting);
            self.obey(newton, link, Order(self[link].given, setting), self[link].given);
        }
    }

    /// Writes the order, mode and setting of each switch.
    pub(super) fn save(&self, newton: &Newton, saved: &mut [f64]) {
        for (saved, &link) in
            saved.as_chunks_mut::<{ Links::SAVED_PER_SWITCH }>().0.iter_mut().zip(&*self.switches)
        {
            let Order(order, setting) = self.order(newton, link as usize);
            let mode = self[link as usize].mode_in_service();
            *saved = [f64::from(order as u8), f64::from(mode as u8), setting];
        }
    }

    /// Goes back to what was saved, but for pipes that have been opened or closed for good since.
    pub(super) fn restore(&mut self, newton: &mut Newton, saved: &[f64]) {
        let decode = |code: f64| bytemuck::checked::try_cast(code as u8).unwrap_or(Mode::Open);
        for (index, &[order, mode, setting]) in (0..self.switches.len()).zip(saved.as_chunks().0) {
            let link = self.switches[index] as usize;
            let is_operated = self[link].is_controlled() || self.device_index(link).is_some();
            if is_operated || self[link].order == decode(order) {
                self.obey(newton, link, Order(decode(order), setting), decode(mode));
            }
        }
    }

    #[inline]
    pub(super) fn set_size(
        &mut self,
        newton: &mut Newton,
        link: usize,
        diameter_m: f64,
        roughness: f64,
    ) {
        if SCENARIOS && diameter_m.min(self[link].diameter_m) < PLACEHOLDER_DIAMETER_M {
            self.note(PathChange::Orders);
        }
        (self.states[link].diameter_m, self.states[link].roughness) = (diameter_m, roughness);
        self.update_law(newton, link);
    }

    /// Lays a main of a diameter and roughness beside a pipe, or takes it away.
    pub(super) fn set_parallel(
        &mut self,
        newton: &mut Newton,
        link: usize,
        main: Option<(f64, f64)>,
    ) {
        if self.pair(newton, link).map(|pair| (pair.diameter_m, pair.roughness)) == main {
            return;
        }
        let (slot, mode) = (self.skeleton.link_slots[link].slot, self[link].mode_in_service());
        let Some(pairs) = newton.pairs.get_mut() else { return };
        if let Some(index) = self.pair_index(link)
            && let Some(last) = pairs.pop()
            && index < pairs.len()
        {
            pairs[index] = last;
            self.states[last.link as usize].entry = index as u32 + 1;
        }
        self.states[link].entry = main.map_or(0, |(diameter_m, roughness)| {
            pairs.add(Pair::new(link as u32, slot, diameter_m, roughness));
            pairs.len() as u32
        });
        self.states[link].set_flag(LinkState::PAIRED, main.is_some());
        self.reconnect(newton, link, mode);
    }

    pub(super) fn set_out_of_service(&mut self, newton: &mut Newton, link: usize, is_out: bool) {
        let mode = self[link].mode_in_service();
        self.states[link].set_flag(LinkState::OUT_OF_SERVICE, is_out);
        self.reconnect(newton, link, mode);
    }

    /// Follows a change of what is in service at a link, which has `mode` unless it is isolated.
    fn reconnect(&mut self, newton: &mut Newton, link: usize, mode: Mode) {
        let carried = self.carries(link);
        self.states[link].mode = if self[link].is_isolated() { Mode::Closed } else { mode };
        self.update_law(newton, link);
        if !carried || !self.carries(link) || self.path_change != PathChange::None {
            self.note(PathChange::Orders);
        }
    }
}
