//! The guards: what each one watches in a run of several days, and what it asks.
//!
//! Each has an absolute bound, and one that is relative to the model as given. The relative bound
//! asks no more than that model does under the same demands, and it is the one that a search keeps.
//! Guards apply to normal running, and not to fires or outages.

use super::Problem;
use crate::energy::{DAY_S, EnergyMeter, pumps};
use crate::hydraulics::Solver;
use crate::memory::{Arena, List};
use crate::network::{Link, Network};
use bytemuck::{CheckedBitPattern, NoUninit};

/// The guards' run has finer steps than the verdict's, so it may miss a stated limit by this much.
const STEP_ALLOWANCE_M: f64 = 0.05;
/// Where the given model misses a bound, a design may be this much worse. Otherwise no pipe near such
/// a place could change at all.
const GIVEN_ALLOWANCE_M: f64 = 0.25;
/// The metres of head that 1 m/s counts as, as in the stated limits,
const METRES_PER_MS: f64 = 10.0;
/// and that a pump's whole flow does.
const METRES_PER_PUMP: f64 = 30.0;
/// A tank is dry once it is down to this share of its range.
const DRY_SHARE: f64 = 0.01;
/// A tank keeps this share of the reserve that it has in the given model.
const RESERVE_SHARE: f64 = 0.5;
/// A tank that falls from day to day is taken to go on so for this many days after the run. Without
/// that, the cheapest design has it last for the run and no longer.
pub(crate) const OUTLOOK_DAYS: f64 = 7.0;
/// One that runs dry in that time as given may end up lower by this share of its range.
const OUTLOOK_ALLOWANCE_SHARE: f64 = 0.25;
/// A running pump's mean flow, over that in the given model or at its design point.
const PUMP_SHARES: [f64; 2] = [0.7, 1.2];
/// The pressure head that stands for a consumer who is cut off.
pub(crate) const CUT_OFF_M: f64 = -1e3;

/// What a guard watches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u64)]
pub(crate) enum Watched {
    /// A junction's least pressure head, against its minimum or else against the atmosphere.
    LeastPressure,
    GreatestPressure,
    GreatestVelocity,
    LeastLevel,
    /// A tank's least level [`OUTLOOK_DAYS`] after the run.
    Outlook,
    /// A pump's mean flow while it runs.
    LeastFlow,
    GreatestFlow,
}

/// One guard on one element. Its figures are *scores*: values times [`Guard::scale`], so that more
/// is better and the unit is a metre of head.
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
#[repr(C)]
pub(crate) struct Guard {
    pub(crate) watched: Watched,
    /// The node or link.
    pub(crate) element: u32,
    /// When the present run was at its worst.
    pub(crate) worst_at_s: u32,
    pub(crate) scale: f64,
    /// That of the last step.
    pub(crate) latest: f64,
    /// The worst of the present run, and of its part within the duration. Infinite if not read.
    pub(crate) worst: f64,
    worst_within: f64,
    /// The two bounds. Minus infinity asks nothing.
    pub(crate) absolute: f64,
    pub(crate) relative: f64,
}

impl Guard {
    /// How far the present run is on the right side of the relative bound.
    pub(crate) fn margin_m(&self) -> f64 {
        self.worst - self.relative
    }

    /// Whether the present run misses the absolute bound within the duration too.
    pub(crate) fn is_missed_within(&self) -> bool {
        self.worst_within < self.absolute
    }

    /// Its score in a solution. It is infinite where there is nothing to read.
    #[inline]
    pub(crate) fn score(&self, solver: &Solver) -> f64 {
        let element = self.element as usize;
        let value = match self.watched {
            Watched::LeastPressure => solver
                .pressure_m(element)
                .map(|pressure_m| pressure_m.max(CUT_OFF_M / 2.0))
                .or_else(|| (solver.full_demand_m3s(element) > 0.0).then_some(CUT_OFF_M)),
            Watched::GreatestPressure | Watched::LeastLevel | Watched::Outlook => {
                solver.pressure_m(element)
            }
            Watched::GreatestVelocity => {
                Some(solver.velocity_ms(element).max(solver.parallel_velocity_ms(element)))
            }
            Watched::LeastFlow | Watched::GreatestFlow => None,
        };
        value.map_or(f64::INFINITY, |value| self.scale * value)
    }
}

/// The flow that a pump is made for at full speed, which one of constant power does not have.
fn design_flow_m3s(network: &Network, pump: &Link) -> Option<f64> {
    match *network.curve(pump.curve.get()?) {
        [[0.0, _], [flow_m3s, _], _] => Some(flow_m3s),
        ref points => Some((points[0][0] + points[points.len() - 1][0]) / 2.0),
    }
}

/// The whole days from a time to the end of a run.
pub(crate) fn days_before(time_s: u32, end_s: u32) -> usize {
    (end_s.saturating_sub(time_s) / DAY_S) as usize
}

/// The guards of a problem, with their readings in one run.
pub(crate) struct Guards<'m> {
    problem: &'m Problem<'m>,
    /// Those of the nodes, of the pipes, and last two for each pump.
    pub(crate) all: List<'m, Guard>,
    /// By tank: its least level on each of the last three days of the run, the last first.
    daily_levels_m: &'m mut [[f64; 3]],
    /// Whether the relative bounds come from the given model.
    has_reference: bool,
}

impl<'m> Guards<'m> {
    pub(crate) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        let daily_levels_m = arena.take(problem.network().tanks().len());
        Self {
            problem,
            all: arena.list(Self::count(problem)),
            daily_levels_m,
            has_reference: false,
        }
    }

    pub(crate) fn count(problem: &Problem) -> usize {
        let mut count = 0;
        Self::each(problem, |_, _, _, _| count += 1);
        count
    }

    /// Shows every guard to `visit`, with its element, its scale and its absolute bound as a score.
    fn each(problem: &Problem, mut visit: impl FnMut(Watched, usize, f64, f64)) {
        if !problem.has_guards() {
            return;
        }
        let (network, limits) = (problem.network(), problem.limits());
        for node in 0..network.nodes().len() {
            let [min_m, max_m] = problem.pressures_m(node);
            if let Some(tank) = network.tank(node) {
                let dry_m = tank.min_level_m + DRY_SHARE * (tank.max_level_m - tank.min_level_m);
                let bound_m = if tank.initial_level_m > dry_m { dry_m } else { f64::NEG_INFINITY };
                visit(Watched::LeastLevel, node, 1.0, bound_m);
                visit(Watched::Outlook, node, 1.0, f64::NEG_INFINITY);
            } else if !network.nodes()[node].is_source() {
                // A minimum that the user states stands, even if it is below the atmosphere.
                let bound_m = if min_m.is_finite() { min_m - STEP_ALLOWANCE_M } else { 0.0 };
                visit(Watched::LeastPressure, node, 1.0, bound_m);
            }
            if max_m.is_finite() {
                visit(Watched::GreatestPressure, node, -1.0, -max_m - STEP_ALLOWANCE_M);
            }
        }
        if limits.max_velocity_ms.is_finite() && !limits.new_pipes_only {
            let bound = -METRES_PER_MS * limits.max_velocity_ms - STEP_ALLOWANCE_M;
            for link in (0..network.links().len()).filter(|&it| network.links()[it].kind.is_pipe())
            {
                visit(Watched::GreatestVelocity, link, -METRES_PER_MS, bound);
            }
        }
        for link in pumps(network) {
            visit(Watched::LeastFlow, link, 1.0, f64::NEG_INFINITY);
            visit(Watched::GreatestFlow, link, -1.0, f64::NEG_INFINITY);
        }
    }

    /// Lists the guards, with the absolute bounds for relative ones.
    pub(crate) fn start(&mut self) {
        Self::each(self.problem, |watched, element, scale, absolute| {
            self.all.add(Guard {
                watched,
                element: element as u32,
                worst_at_s: 0,
                scale,
                latest: f64::INFINITY,
                worst: f64::INFINITY,
                worst_within: f64::INFINITY,
                absolute,
                relative: absolute,
            });
        });
    }

    pub(crate) fn begin_run(&mut self) {
        self.daily_levels_m.fill([f64::INFINITY; 3]);
        for guard in self.all.iter_mut() {
            (guard.worst, guard.worst_within, guard.worst_at_s) = (f64::INFINITY, f64::INFINITY, 0);
        }
    }

    /// Reads one step of a run that lasts until `end_s`.
    pub(crate) fn read(&mut self, solver: &Solver, time_s: u32, end_s: u32) {
        for (levels_m, (node, _)) in
            self.daily_levels_m.iter_mut().zip(self.problem.network().tanks())
        {
            if let Some(least_m) = levels_m.get_mut(days_before(time_s, end_s)) {
                *least_m = least_m.min(solver.pressure_m(node).unwrap_or(f64::INFINITY));
            }
        }
        let is_within = time_s <= self.problem.limits().duration_s;
        for guard in self.all.iter_mut() {
            let score = guard.score(solver);
            guard.latest = score;
            if score < guard.worst {
                (guard.worst, guard.worst_at_s) = (score, time_s);
                guard.worst_within = if is_within { score } else { guard.worst_within };
            }
        }
    }

    /// The two guards of each pump.
    fn of_pumps(&mut self) -> impl Iterator<Item = &mut [Guard]> {
        let first = self.all.partition_point(|guard| {
            !matches!(guard.watched, Watched::LeastFlow | Watched::GreatestFlow)
        });
        self.all[first..].chunks_exact_mut(2)
    }

    /// Reads what only a whole run shows.
    pub(crate) fn end_run(&mut self, meter: &EnergyMeter) {
        let outlooks = self.all.iter_mut().filter(|guard| guard.watched == Watched::Outlook);
        for (guard, &[last_m, before_m, first_m]) in outlooks.zip(&*self.daily_levels_m) {
            // The lesser of two falls, since one alone may be part of a cycle of several days.
            let fall_m = (before_m - last_m).min(first_m - before_m).max(0.0);
            guard.worst = if first_m.max(last_m).is_finite() {
                last_m - OUTLOOK_DAYS * fall_m
            } else {
                f64::INFINITY
            };
        }
        self.read_pumps(meter);
    }

    /// A design point moves with the speed that the pump ran at.
    fn read_pumps(&mut self, meter: &EnergyMeter) {
        let (network, has_reference) = (self.problem.network(), self.has_reference);
        for (index, pair) in self.of_pumps().enumerate() {
            let Some([flow_m3s, speed]) = meter.mean_flow_and_speed(index) else { continue };
            let design_m3s = design_flow_m3s(network, &network.links()[pair[0].element as usize]);
            for (guard, share) in pair.iter_mut().zip(PUMP_SHARES) {
                let design_m3s = design_m3s.map(|it| it * speed);
                if !has_reference {
                    let usual_m3s = design_m3s.unwrap_or(flow_m3s);
                    guard.scale = (METRES_PER_PUMP / usual_m3s).copysign(guard.scale);
                }
                guard.worst = guard.scale * flow_m3s;
                guard.absolute =
                    design_m3s.map_or(f64::NEG_INFINITY, |it| guard.scale * share * it);
                guard.relative = if has_reference { guard.relative } else { guard.absolute };
            }
        }
    }

    /// Whether the run so far has left most consumers without pressure, as pipes that are only
    /// placeholders do.
    pub(crate) fn is_mostly_unsupplied(&self) -> bool {
        let consumers = self.all.iter().filter(|guard| {
            guard.watched == Watched::LeastPressure
                && self.problem.has_demand[guard.element as usize]
        });
        2 * consumers.clone().filter(|guard| guard.worst < 0.0).count() > consumers.count()
    }

    /// Takes the run that has just ended as that of the given model.
    pub(crate) fn take_as_reference(&mut self) {
        let network = self.problem.network();
        let (mut falls_short, mut is_tank_guarded) = (false, false);
        for guard in self.all.iter_mut() {
            let Guard { worst, worst_within, absolute, .. } = *guard;
            let element = guard.element as usize;
            let is_stated = guard.watched != Watched::LeastPressure
                || self.problem.pressures_m(element)[0].is_finite();
            guard.relative = match (guard.watched, network.tank(element)) {
                (Watched::LeastFlow | Watched::GreatestFlow, _) => continue,
                (Watched::LeastLevel, Some(tank)) => {
                    let (least_m, range_m) =
                        (tank.min_level_m, tank.max_level_m - tank.min_level_m);
                    // A tank that is never quite dry is still guarded, if only narrowly.
                    is_tank_guarded = worst - least_m > 1e-3 * DRY_SHARE * range_m;
                    let bound_m = least_m + RESERVE_SHARE * (worst - least_m);
                    if is_tank_guarded { bound_m } else { f64::NEG_INFINITY }
                }
                // It follows the other guard of its tank.
                (Watched::Outlook, Some(tank)) if is_tank_guarded => {
                    let allowance_m =
                        OUTLOOK_ALLOWANCE_SHARE * (tank.max_level_m - tank.min_level_m);
                    tank.min_level_m.min(worst - allowance_m)
                }
                (Watched::Outlook, _) => f64::NEG_INFINITY,
                _ if worst <= CUT_OFF_M / 2.0 => f64::NEG_INFINITY,
                // What is missed within the duration a design must mend. It may then lose as much on
                // the later days as the given model does.
                _ if is_stated && worst < absolute.min(worst_within) => {
                    absolute - (absolute.min(worst_within) - worst) - GIVEN_ALLOWANCE_M
                }
                _ if is_stated || worst >= absolute => absolute,
                _ => worst - GIVEN_ALLOWANCE_M,
            };
            let is_floor = is_stated && guard.watched == Watched::LeastPressure;
            falls_short |= is_floor && worst_within < absolute - GIVEN_ALLOWANCE_M;
        }
        for pair in self.of_pumps() {
            let [least, most] = pair else { continue };
            if least.worst.is_finite() {
                least.relative = PUMP_SHARES[0] * least.worst;
                most.relative = PUMP_SHARES[1] * most.worst;
                // A model that falls short may need more of its pumps than it now gets.
                most.relative =
                    if falls_short { most.relative.min(most.absolute) } else { most.relative };
            }
        }
        self.has_reference = true;
    }
}
