//! The energy that pumps use over a run, and what it costs, reckoned as EPANET does.

use crate::hydraulics::{Simulation, Solver};
use crate::memory::{Arena, BlockTooSmall};
use crate::network::{LinkKind, LinkStatus, METRES_PER_FOOT, Network};
use bytemuck::{Pod, Zeroable};

const HOUR_S: u32 = 3600;
pub(crate) const DAY_S: u32 = 24 * HOUR_S;
/// EPANET lifts 1 cfs by 8.814 ft with one horsepower, of 0.7457 kW.
const KW_PER_FOOT_CFS: f64 = 0.7457 / 8.814;
/// A slower pump loses more of its power: 1 - e grows as the speed to this power (Sârbu and Borza
/// 1998).
const SPEED_EXPONENT: f64 = -0.1;
const LEAST_EFFICIENCY: f64 = 0.01;
/// An open pump that passes no more than this is working against a closed outlet.
const TRICKLE_M3S: f64 = 1e-6;

/// What one pump has done in a run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PumpUsage {
    /// The pump.
    pub link: usize,
    /// The time for which it was on.
    pub running_s: f64,
    /// The water that it delivered.
    pub volume_m3: f64,
    /// The energy that it used.
    pub energy_kwh: f64,
    /// Over the time for which it was on, as a fraction; 0 if it never was.
    pub mean_efficiency: f64,
    /// The greatest power that it drew.
    pub peak_kw: f64,
    /// What its energy cost, without the demand charge.
    pub cost: f64,
}

/// How a pump runs in one step. All is zero while it is off.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Running {
    flow_m3s: f64,
    speed: f64,
    efficiency: f64,
    power_kw: f64,
    price_per_kwh: f64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Account {
    link: u64,
    now: Running,
    running_s: f64,
    /// The part of that time in which it passed water, and its speed summed over that part.
    delivering_s: f64,
    speed_s: f64,
    efficiency_s: f64,
    volume_m3: f64,
    energy_kwh: f64,
    peak_kw: f64,
    cost: f64,
}

/// Adds up the energy of every pump while a [`Simulation`] runs.
pub struct EnergyMeter<'m> {
    network: &'m Network<'m>,
    accounts: &'m mut [Account],
    price_per_kwh: Option<f64>,
    elapsed_s: u32,
    peak_kw: f64,
}

/// The pumps of a network.
pub(crate) fn pumps<'n>(network: &'n Network) -> impl Iterator<Item = usize> + Clone + 'n {
    (0..network.links().len()).filter(|&link| network.links()[link].kind == LinkKind::Pump)
}

/// The power that the water gains for each metre of lift and each m3/s.
pub(crate) fn kw_per_m4s(network: &Network) -> f64 {
    let options = network.options();
    let foot_cfs = options.flow_units.epanet_cfs_per_m3s() / METRES_PER_FOOT;
    KW_PER_FOOT_CFS * foot_cfs * options.specific_gravity
}

/// A pump's efficiency at a flow and a speed.
pub(crate) fn efficiency(network: &Network, link: usize, flow_m3s: f64, speed: f64) -> f64 {
    let mut efficiency = network.pump_efficiency(link, flow_m3s / speed);
    if network.pump_energy(link).efficiency_curve.get().is_some() {
        efficiency = 1.0 - (1.0 - efficiency) * libm::pow(speed, SPEED_EXPONENT);
    }
    efficiency.clamp(LEAST_EFFICIENCY, 1.0)
}

/// The head that a pump adds.
pub(crate) fn lift_m(solver: &Solver, link: usize) -> f64 {
    let [from, to] = solver.network().links()[link].ends();
    solver.head_m(to).zip(solver.head_m(from)).map_or(0.0, |(to_m, from_m)| to_m - from_m)
}

impl<'m> EnergyMeter<'m> {
    /// The size of the block that [`EnergyMeter::new`] needs.
    pub fn bytes_needed(network: &Network) -> usize {
        Arena::measure(|arena| EnergyMeter::layout(arena, network))
    }

    /// A meter that reads zero.
    pub fn new(block: &'m mut [u8], network: &'m Network<'m>) -> Result<Self, BlockTooSmall> {
        let mut meter = Arena::carve(block, |arena| Self::layout(arena, network))?;
        meter.reset();
        Ok(meter)
    }

    pub(crate) fn layout(arena: &mut Arena<'m>, network: &'m Network<'m>) -> Self {
        let accounts = arena.take(pumps(network).count());
        Self { network, accounts, price_per_kwh: None, elapsed_s: 0, peak_kw: 0.0 }
    }

    pub(crate) fn reset(&mut self) {
        for (account, link) in self.accounts.iter_mut().zip(pumps(self.network)) {
            *account = Account { link: link as u64, ..Account::zeroed() };
        }
        (self.elapsed_s, self.peak_kw) = (0, 0.0);
    }

    /// Replaces the price of every pump's energy. Tariff patterns still multiply it.
    pub(crate) fn set_price_per_kwh(&mut self, price: Option<f64>) {
        self.price_per_kwh = price;
    }

    /// The price of a pump's energy, before its tariff pattern.
    pub(crate) fn base_price_per_kwh(&self, link: usize) -> f64 {
        self.price_per_kwh.unwrap_or_else(|| self.network.energy_price_per_kwh(link))
    }

    /// Takes the step that a simulation has just solved. Every step must be recorded, and one at time
    /// zero starts afresh. A run without a duration counts as an hour.
    pub fn record(&mut self, simulation: &Simulation) {
        let (solver, time_s) = (simulation.solver(), simulation.now().time_s);
        if time_s == 0 {
            self.reset();
        }
        self.run_until(time_s);
        for index in 0..self.accounts.len() {
            self.accounts[index].now =
                self.read(solver, self.accounts[index].link as usize, time_s);
        }
        if simulation.duration_s() == 0 {
            self.run_until(HOUR_S);
        }
    }

    fn read(&self, solver: &Solver, link: usize, time_s: u32) -> Running {
        let (flow_m3s, speed) = (solver.flow_m3s(link).abs(), solver.setting(link));
        if solver.status(link) == LinkStatus::Closed || speed <= 0.0 {
            return Running::default();
        }
        let network = self.network;
        let efficiency = efficiency(network, link, flow_m3s, speed);
        let power_kw = kw_per_m4s(network) * lift_m(solver, link).abs() * flow_m3s / efficiency;
        let price_per_kwh =
            self.base_price_per_kwh(link) * network.energy_price_factor(link, time_s);
        Running { flow_m3s, speed, efficiency, power_kw, price_per_kwh }
    }

    /// Has the pumps run as they last did until `time_s`.
    fn run_until(&mut self, time_s: u32) {
        if time_s <= self.elapsed_s {
            return;
        }
        let (step_s, mut total_kw) = (f64::from(time_s - self.elapsed_s), 0.0);
        for account in self.accounts.iter_mut().filter(|it| it.now.speed > 0.0) {
            let Running { flow_m3s, speed, efficiency, power_kw, price_per_kwh } = account.now;
            let energy_kwh = power_kw * step_s / f64::from(HOUR_S);
            account.running_s += step_s;
            if flow_m3s > TRICKLE_M3S {
                account.delivering_s += step_s;
                account.speed_s += speed * step_s;
            }
            account.efficiency_s += efficiency * step_s;
            account.volume_m3 += flow_m3s * step_s;
            account.energy_kwh += energy_kwh;
            account.cost += price_per_kwh * energy_kwh;
            account.peak_kw = account.peak_kw.max(power_kw);
            total_kw += power_kw;
        }
        (self.elapsed_s, self.peak_kw) = (time_s, self.peak_kw.max(total_kw));
    }

    /// Every pump, in the network's order.
    pub fn pumps(&self) -> impl ExactSizeIterator<Item = PumpUsage> + Clone {
        self.accounts.iter().map(|it| PumpUsage {
            link: it.link as usize,
            running_s: it.running_s,
            volume_m3: it.volume_m3,
            energy_kwh: it.energy_kwh,
            mean_efficiency: if it.running_s > 0.0 { it.efficiency_s / it.running_s } else { 0.0 },
            peak_kw: it.peak_kw,
            cost: it.cost,
        })
    }

    /// The mean flow and speed of the pump at a place in that order, while it delivered water.
    pub(crate) fn mean_flow_and_speed(&self, index: usize) -> Option<[f64; 2]> {
        let Account { delivering_s, volume_m3, speed_s, .. } = self.accounts[index];
        (delivering_s > 0.0).then(|| [volume_m3 / delivering_s, speed_s / delivering_s])
    }

    /// The time that the readings cover.
    pub fn elapsed_s(&self) -> u32 {
        self.elapsed_s
    }

    /// The energy of all pumps.
    pub fn energy_kwh(&self) -> f64 {
        self.accounts.iter().fold(0.0, |sum, it| sum + it.energy_kwh)
    }

    /// The greatest power that the pumps drew together.
    pub fn peak_kw(&self) -> f64 {
        self.peak_kw
    }

    /// The charge on that power.
    pub fn demand_charge(&self) -> f64 {
        self.peak_kw * self.network.energy().demand_charge_per_kw
    }

    /// The cost of a mean day's energy, plus the demand charge.
    pub fn cost_per_day(&self) -> f64 {
        let cost = self.accounts.iter().fold(0.0, |sum, it| sum + it.cost);
        cost * f64::from(DAY_S) / f64::from(self.elapsed_s.max(1)) + self.demand_charge()
    }
}
