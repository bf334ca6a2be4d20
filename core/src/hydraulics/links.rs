//! What each link has been told to do, what it does, and the law that follows.

use super::devices::{self, Device, Regime};
use super::features::{CHOICES, SCENARIOS};
use super::friction::{Law, Loss, PLACEHOLDER_DIAMETER_M};
use super::newton::UNBALANCED_M;
use super::parallel::Pair;
use super::solver::Stale;
use super::{Skeleton, SolveError, Solver};
use crate::network::{
    Action, DEVICES, Link, LinkKind, LinkStatus, Network, NetworkError, NodeKind, Tank,
    bore_area_m2, positive,
};
use bytemuck::{CheckedBitPattern, NoUninit, Zeroable};

/// The speed at which a link's law is linearised when nothing is known of its flow.
const TYPICAL_VELOCITY_MS: f64 = 0.3048;

/// A status, with the finer kinds that the search for statuses needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u8)]
pub(super) enum Mode {
    Open,
    Closed,
    /// A valve that follows its setting.
    Active,
    /// Closed by a tank at its limit, or by a lift that is too much for the pump.
    Blocked,
    /// A pressure sustaining valve that is open because nothing else feeds what is beyond it.
    Forced,
}

impl Mode {
    pub(super) fn is_closed(self) -> bool {
        matches!(self, Self::Closed | Self::Blocked)
    }
}

/// What a solver may change of a link.
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
#[repr(C)]
pub(super) struct LinkState {
    pub(super) diameter_m: f64,
    roughness: f64,
    /// One more than its index among the devices, or among the pairs; 0 if it is neither.
    entry: u32,
    /// Its order at time zero.
    given: Mode,
    /// Its order at present: `Open`, `Closed`, or for a valve `Active`.
    pub(super) order: Mode,
    /// What it does.
    pub(super) mode: Mode,
    flags: u8,
}

impl LinkState {
    const CONTROLLED: u8 = 1;
    const OUT_OF_SERVICE: u8 = 2;
    const PAIRED: u8 = 4;

    fn set_flag(&mut self, flag: u8, is_set: bool) {
        self.flags = if is_set { self.flags | flag } else { self.flags & !flag };
    }

    /// Whether a control or rule can give it orders.
    pub(super) fn is_controlled(&self) -> bool {
        self.flags & Self::CONTROLLED != 0
    }

    fn is_out_of_service(&self) -> bool {
        SCENARIOS && self.flags & Self::OUT_OF_SERVICE != 0
    }

    fn is_paired(&self) -> bool {
        CHOICES && self.flags & Self::PAIRED != 0
    }

    /// Whether it is out of service, with no parallel main to stand in.
    pub(super) fn is_isolated(&self) -> bool {
        self.is_out_of_service() && !self.is_paired()
    }

    /// Whether it stays closed whatever the heads are.
    pub(super) fn is_held_closed(&self) -> bool {
        self.order == Mode::Closed || self.is_isolated()
    }

    /// Its mode, or the one that it will start from when it is no longer isolated.
    pub(super) fn mode_in_service(&self) -> Mode {
        if self.is_isolated() { self.order } else { self.mode }
    }
}

/// An order with its setting, which means nothing to a pipe.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Order(pub(super) Mode, pub(super) f64);

impl Order {
    fn new(kind: LinkKind, status: LinkStatus, setting: f64) -> Self {
        match (kind, status) {
            (LinkKind::Pump, _) if status == LinkStatus::Closed || setting <= 0.0 => {
                Self(Mode::Closed, 0.0)
            }
            (_, LinkStatus::Closed) => Self(Mode::Closed, setting),
            (_, LinkStatus::Active) if kind.is_valve() && kind != LinkKind::Gpv => {
                Self(Mode::Active, setting)
            }
            _ => Self(Mode::Open, setting),
        }
    }
}

fn typical_flow_m3s(diameter_m: f64) -> f64 {
    TYPICAL_VELOCITY_MS * bore_area_m2(diameter_m)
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

impl Skeleton<'_> {
    /// Whether the network is plain: pipes that never change their status, and fixed demands.
    pub(crate) fn is_plain(&self) -> bool {
        let network = self.network;
        let is_at_limit = |tank: &Tank| {
            tank.initial_level_m <= tank.min_level_m || tank.initial_level_m >= tank.max_level_m
        };
        network.links().iter().all(|link| link.kind == LinkKind::Pipe)
            && network.nodes().iter().all(|node| node.emitter_m3s == 0.0)
            && !network.tanks().any(|(_, tank)| is_at_limit(tank))
            && network.controls().is_empty()
            && network.options().pressure_dependence.is_none()
    }
}

impl Solver<'_> {
    /// Gives every link the size and order that the network has for it.
    pub(super) fn start_links(&mut self) {
        let (skeleton, network) = (self.newton.skeleton, self.network());
        actions(network).for_each(|action| {
            self.links[action.link as usize].set_flag(LinkState::CONTROLLED, true)
        });
        for (index, link) in network.links().iter().enumerate() {
            let (state, slot) = (&mut self.links[index], skeleton.berths[index].slot);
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
                        self.fault.get_or_insert(SolveError::BadCurve { link: index });
                        device.working_regime = Regime::Plain;
                    }
                    self.newton.devices.add(device);
                    state.entry = self.newton.devices.len() as u32;
                }
            }
            self.update_law(index);
        }
    }

    /// Gives a pipe another diameter and roughness.
    pub fn set_pipe(
        &mut self,
        link: usize,
        diameter_m: f64,
        roughness: f64,
    ) -> Result<(), NetworkError> {
        if !self.network().links().get(link).is_some_and(|link| link.kind.is_pipe()) {
            return Err(NetworkError::BadIndex("pipe"));
        }
        positive(diameter_m, "diameter")?;
        positive(roughness, "roughness")?;
        if SCENARIOS && diameter_m.min(self.links[link].diameter_m) < PLACEHOLDER_DIAMETER_M {
            self.supply.doubt_orders();
        }
        (self.links[link].diameter_m, self.links[link].roughness) = (diameter_m, roughness);
        self.update_law(link);
        Ok(())
    }

    /// Opens or closes a link, or has a valve follow its setting, now and at time zero. A pump that
    /// was at rest opens at full speed.
    pub fn set_status(&mut self, link: usize, status: LinkStatus) -> Result<(), NetworkError> {
        let kind = self.network().links().get(link).ok_or(NetworkError::BadIndex("link"))?.kind;
        let setting = self.order(link).1;
        let setting = if kind == LinkKind::Pump && setting == 0.0 { 1.0 } else { setting };
        self.give(link, Order::new(kind, status, setting));
        Ok(())
    }

    /// Gives a pump a speed or a valve a setting to follow (see [`LinkKind`]), now and at time zero.
    pub fn set_setting(&mut self, link: usize, setting: f64) -> Result<(), NetworkError> {
        let kind = self.network().links().get(link).map(|link| link.kind);
        let Some(kind) = kind.filter(|&kind| !kind.is_pipe() && kind != LinkKind::Gpv) else {
            return Err(NetworkError::BadIndex("pump or valve with a setting"));
        };
        let is_pressure = matches!(kind, LinkKind::Prv | LinkKind::Psv);
        if setting != 0.0 {
            positive(if is_pressure { setting.abs() } else { setting }, "setting")?;
        }
        self.give(link, Order::new(kind, LinkStatus::Active, setting));
        Ok(())
    }

    /// A pump's present speed or a valve's present setting; 0 for a pipe.
    pub fn setting(&self, link: usize) -> f64 {
        self.order(link).1
    }

    fn give(&mut self, link: usize, order: Order) {
        self.links[link].given = order.0;
        if let Some(device) = self.device_index(link) {
            self.newton.devices[device].given_setting = order.1;
        }
        self.obey(link, order, order.0);
    }

    fn device_index(&self, link: usize) -> Option<usize> {
        let state = &self.links[link];
        (state.entry as usize).checked_sub(1).filter(|_| DEVICES && !state.is_paired())
    }

    #[inline]
    fn pair_index(&self, link: usize) -> Option<usize> {
        self.links[link].is_paired().then(|| self.links[link].entry as usize - 1)
    }

    #[inline]
    pub(super) fn pair(&self, link: usize) -> Option<&Pair> {
        Some(&self.newton.pairs.items()[self.pair_index(link)?])
    }

    /// Whether any pipe has a parallel main.
    #[allow(dead_code)]
    pub(crate) fn has_parallel_mains(&self) -> bool {
        !self.newton.pairs.items().is_empty()
    }

    /// Lays a main of a diameter and roughness beside a pipe, or takes it away. It has the pipe's
    /// length, minor loss, check valve and status. [`Solver::layout_with`] must have left room.
    #[allow(dead_code)]
    pub(crate) fn set_parallel(&mut self, link: usize, main: Option<(f64, f64)>) {
        debug_assert!(self.network().links()[link].kind.is_pipe());
        if self.pair(link).map(|pair| (pair.diameter_m, pair.roughness)) == main {
            return;
        }
        let (slot, old) = (self.newton.skeleton.berths[link].slot, self.pair_index(link));
        let mode = self.links[link].mode_in_service();
        let Some(pairs) = self.newton.pairs.get_mut() else { return };
        if let Some(index) = old
            && let Some(last) = pairs.pop()
            && index < pairs.len()
        {
            pairs[index] = last;
            self.links[last.link as usize].entry = index as u32 + 1;
        }
        self.links[link].entry = main.map_or(0, |(diameter_m, roughness)| {
            pairs.add(Pair::new(link as u32, slot, diameter_m, roughness));
            pairs.len() as u32
        });
        self.links[link].set_flag(LinkState::PAIRED, main.is_some());
        self.reconnect(link, mode);
    }

    /// Closes a link, whatever controls, rules and heads ask of it. Of a pipe and its parallel main,
    /// only the one with the greater capacity closes.
    #[allow(dead_code)]
    pub(crate) fn take_out_of_service(&mut self, link: usize) {
        self.set_out_of_service(link, true);
    }

    /// Lets a link follow its order again.
    #[allow(dead_code)]
    pub(crate) fn return_to_service(&mut self, link: usize) {
        self.set_out_of_service(link, false);
    }

    fn set_out_of_service(&mut self, link: usize, is_out: bool) {
        let mode = self.links[link].mode_in_service();
        self.links[link].set_flag(LinkState::OUT_OF_SERVICE, is_out);
        self.reconnect(link, mode);
    }

    /// Follows a change of what is in service at a link, which has `mode` unless it is isolated.
    fn reconnect(&mut self, link: usize, mode: Mode) {
        let known = self.supply.knowledge();
        self.links[link].mode = if self.links[link].is_isolated() { Mode::Closed } else { mode };
        let slot = self.newton.skeleton.berths[link].slot as usize;
        let was_closed = self.newton.law(slot).is_closed();
        self.update_law(link);
        if was_closed || self.newton.law(slot).is_closed() {
            self.supply.doubt_orders();
            if SCENARIOS && known.has_paths && self.is_bypassed(link) {
                self.supply.restore_knowledge(known);
            }
        }
    }

    pub(super) fn device(&self, link: usize) -> Option<&Device> {
        Some(&self.newton.devices[self.device_index(link)?])
    }

    pub(super) fn order(&self, link: usize) -> Order {
        Order(self.links[link].order, self.device(link).map_or(0.0, |device| device.setting))
    }

    /// The order that a control's or rule's action amounts to.
    pub(super) fn order_of(&self, action: &Action) -> Order {
        let link = action.link as usize;
        let kind = self.network().links()[link].kind;
        match action.status {
            LinkStatus::Open if kind == LinkKind::Pump => Order(Mode::Open, 1.0),
            LinkStatus::Active if kind.is_pipe() => {
                Order(if action.setting == 0.0 { Mode::Closed } else { Mode::Open }, 0.0)
            }
            LinkStatus::Active => Order::new(kind, LinkStatus::Active, action.setting),
            status => Order::new(kind, status, self.order(link).1),
        }
    }

    /// Gives a link an order, and the mode to start from.
    pub(super) fn obey(&mut self, link: usize, order: Order, mode: Mode) {
        let mode = if self.links[link].is_isolated() { Mode::Closed } else { mode };
        if self.order(link) == order && self.links[link].mode == mode {
            return;
        }
        if SCENARIOS && self.links[link].order != order.0 {
            self.supply.doubt_orders();
        }
        self.supply.doubt_paths();
        (self.links[link].order, self.links[link].mode) = (order.0, mode);
        if let Some(device) = self.device_index(link) {
            self.newton.devices[device].setting = order.1;
        }
        self.update_law(link);
    }

    /// Undoes what controls, rules and the solution have done to the links.
    pub(super) fn restore_links(&mut self) {
        for index in 0..self.switches.len() {
            let link = self.switches[index] as usize;
            let setting = self.device(link).map_or(0.0, |device| device.given_setting);
            self.obey(link, Order(self.links[link].given, setting), self.links[link].given);
        }
    }

    fn update_law(&mut self, link: usize) {
        if let Some(device) = self.device_index(link) {
            self.update_device(link, device);
        } else if let Some(pair) = self.pair_index(link) {
            self.update_pair(link, pair);
        } else {
            self.install_law(link, self.pipe_law(link, self.links[link].mode));
        }
    }

    fn pipe_law(&self, link: usize, mode: Mode) -> Law {
        let (state, model) = (&self.links[link], &self.network().links()[link]);
        if mode.is_closed() || !model.kind.is_pipe() {
            return Law::CLOSED;
        }
        self.friction()
            .bore(state.diameter_m, state.roughness)
            .law(model.length_m, model.minor_loss)
    }

    /// The law of a link's slot in a mode, without any parallel main, and its device in that mode.
    pub(super) fn law_in_mode(&self, link: usize, mode: Mode) -> (Law, Option<Device>) {
        let Some(mut device) = self.device(link).copied() else {
            return (self.pipe_law(link, mode), None);
        };
        let (network, order) = (self.network(), self.links[link].order);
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
            _ => Law::valve(minor_loss * self.friction().minor_loss(model.diameter_m)),
        };
        (law, Some(device))
    }

    fn update_pair(&mut self, link: usize, index: usize) {
        let (state, model) = (self.links[link], &self.network().links()[link]);
        let (friction, pair) = (self.newton.friction, &mut self.newton.pairs.items_mut()[index]);
        let sizes = [(state.diameter_m, state.roughness), (pair.diameter_m, pair.roughness)];
        pair.laws = sizes.map(|(diameter_m, roughness)| match state.mode.is_closed() {
            true => Law::CLOSED,
            false => friction.bore(diameter_m, roughness).law(model.length_m, model.minor_loss),
        });
        if state.is_out_of_service() {
            let flow_m3s = typical_flow_m3s(state.diameter_m.max(pair.diameter_m));
            let [own, main] = friction.two_losses(&pair.laws, [flow_m3s; 2]);
            pair.laws[usize::from(main.head_m < own.head_m)] = Law::CLOSED;
        }
        let law = pair.laws[usize::from(pair.laws[0].is_closed())];
        self.install_law(link, law);
    }

    fn install_law(&mut self, link: usize, law: Law) {
        let skeleton = self.newton.skeleton;
        let slot = skeleton.berths[link].slot as usize;
        let was_closed = self.newton.law(slot).is_closed();
        self.newton.set_law(slot, law);
        if let Some(pair) = self.pair_index(link) {
            self.newton.evaluate_pair(pair);
        }
        if was_closed != law.is_closed() {
            self.supply.doubt_paths();
            if was_closed {
                // The gradient at zero flow would make the link a short circuit.
                self.newton.state.gradients[slot] = self.typical_loss(link).gradient;
            }
        }
        let moves_flows = slot < skeleton.branches().start || !self.switches.is_empty();
        self.stale = self.stale.max(if moves_flows { Stale::Flows } else { Stale::BranchHeads });
    }

    fn update_device(&mut self, link: usize, index: usize) {
        let network = self.network();
        let (model, state) = (&network.links()[link], &mut self.links[link]);
        let is_source = |node: u32| network.nodes()[node as usize].is_source();
        let holds_source = (model.kind == LinkKind::Prv && is_source(model.to))
            || (model.kind == LinkKind::Psv && is_source(model.from));
        if holds_source && state.mode == Mode::Active {
            state.mode = Mode::Open;
        }
        let mode = state.mode;
        let (law, Some(device)) = self.law_in_mode(link, mode) else { return };
        if core::mem::replace(&mut self.newton.devices[index].regime, device.regime)
            != device.regime
            && let Some(flow_m3s) = device.likely_flow_m3s()
        {
            self.newton.state.flows_m3s[device.slot as usize] = flow_m3s;
        }
        self.install_law(link, law);
        self.newton.evaluate_device(index);
        self.newton.mass_error_m = UNBALANCED_M;
    }

    pub(super) fn typical_loss(&self, link: usize) -> Loss {
        let law = self.newton.law(self.newton.skeleton.berths[link].slot as usize);
        let flow_m3s = typical_flow_m3s(self.links[link].diameter_m);
        match self.pair(link) {
            Some(Pair { laws: [own, main], diameter_m, .. }) => {
                self.friction().pair_loss(own, main, flow_m3s + typical_flow_m3s(*diameter_m)).0
            }
            None => self.friction().loss(&law, flow_m3s),
        }
    }

    /// Whether a link is a pipe that is yet to be sized.
    pub(super) fn is_placeholder(&self, link: usize) -> bool {
        self.links[link].diameter_m < PLACEHOLDER_DIAMETER_M
            && self.network().links()[link].kind.is_pipe()
            && (self.pair(link).is_none() || self.links[link].is_out_of_service())
    }

    /// Whether water can pass a link in the solution.
    pub(crate) fn carries(&self, link: usize) -> bool {
        !self.links[link].mode.is_closed() && !self.is_placeholder(link)
    }
}
