//! `hydrogen_solver`: heads and flows, at one time or over an extended period.

#[cfg(feature = "devices")]
use crate::block::Block;
use crate::handle::{self, Kind, Object, Origin};
use crate::network::{HYDROGEN_LINK_SETTING, HYDROGEN_LINK_STATUS};
use crate::pointers::{output, zeroed};
use crate::skeleton::CSkeleton;
use crate::status::*;
use crate::value::{Coded, Field, IndexBase, Value, sparse};
use core::ffi::c_void;
#[cfg(feature = "devices")]
use hydrogen_core::energy::{EnergyMeter, PumpUsage};
use hydrogen_core::hydraulics::{Simulation, SolveError, Solver};
use hydrogen_core::network::LinkStatus;

/// Node key of a solver: the hydraulic head; NaN where no water can reach.
pub const HYDROGEN_NODE_HEAD_M: i32 = 230;
/// Node key of a solver, read only: the head above the elevation; NaN where no water can reach.
pub const HYDROGEN_NODE_PRESSURE_M: i32 = 231;
/// Node key of a solver: what leaves the network there; negative at a source that supplies it.
pub const HYDROGEN_NODE_DEMAND_M3S: i32 = 232;
/// Node key of a solver, read only: the demand there that no water can reach; otherwise 0.
pub const HYDROGEN_NODE_CUT_OFF_M3S: i32 = 233;
/// Link key of a solver, read only: the flow from the first node to the second.
pub const HYDROGEN_LINK_FLOW_M3S: i32 = 330;
/// Link key of a solver, read only: the speed of the water; 0 in a pump.
pub const HYDROGEN_LINK_VELOCITY_MS: i32 = 331;
/// Link key of a solver, read only: a pump's energy in the steps since the start; 0 at other links.
pub const HYDROGEN_LINK_ENERGY_KWH: i32 = 332;
/// Link key of a solver, read only: the cost of that energy, without the demand charge.
pub const HYDROGEN_LINK_ENERGY_COST: i32 = 333;
/// Link key of a solver, read only: the greatest power that a pump drew in those steps.
pub const HYDROGEN_LINK_PEAK_POWER_KW: i32 = 334;
/// Link key of a solver, read only: the time for which a pump was on in those steps.
pub const HYDROGEN_LINK_RUNNING_S: i32 = 335;
/// Link key of a solver, read only: the water that it delivered.
pub const HYDROGEN_LINK_PUMPED_M3: i32 = 336;
/// Link key of a solver, read only: its mean efficiency while it was on, as a fraction.
pub const HYDROGEN_LINK_MEAN_EFFICIENCY: i32 = 337;

/// Solver key: the bound on the error in any head. Default 1e-7.
pub const HYDROGEN_SOLVER_TOLERANCE_M: i32 = 500;
/// Solver key: where hydrogen_solver_step ends. The default is the network's duration.
pub const HYDROGEN_SOLVER_DURATION_S: i32 = 501;
/// Solver key, read only: the time of the last step since the start.
pub const HYDROGEN_SOLVER_TIME_S: i32 = 510;
/// Solver key, read only: 1 if that is one of the network's report times.
pub const HYDROGEN_SOLVER_IS_REPORT_TIME: i32 = 511;
/// Solver key, read only: the Newton iterations of the last solve.
pub const HYDROGEN_SOLVER_ITERATIONS: i32 = 512;
/// Solver key, read only: the node behind an outcome other than HYDROGEN_SOLVED, or HYDROGEN_NONE.
pub const HYDROGEN_SOLVER_FAULT_NODE: i32 = 513;
/// Solver key, read only: the link behind such an outcome, or HYDROGEN_NONE.
pub const HYDROGEN_SOLVER_FAULT_LINK: i32 = 514;
/// Solver key, read only: the first tank that, as in EPANET, gave water that it did not hold; or
/// HYDROGEN_NONE. Results from then on are too hopeful.
pub const HYDROGEN_SOLVER_OVERDRAFT_NODE: i32 = 515;
/// Solver key, read only: when it did, or NaN.
pub const HYDROGEN_SOLVER_OVERDRAFT_TIME_S: i32 = 516;
/// Solver key, read only: the cost of a mean day's pumping in the steps since the start, with the
/// demand charge: EPANET's total cost.
pub const HYDROGEN_SOLVER_ENERGY_COST_PER_DAY: i32 = 517;

/// Solves a network's hydraulics, and solves them again quickly after a change. Changes are the
/// solver's own: the network stays as it was.
pub struct CSolver {
    simulation: Simulation<'static>,
    tolerance_m: f64,
    /// How the last solve ended, unless something has changed since.
    last: Option<core::result::Result<(), SolveError>>,
    #[cfg(feature = "devices")]
    meter: EnergyMeter<'static>,
}

impl Object for CSolver {
    const KIND: Kind = Kind::Solver;
}

impl CSolver {
    fn conclude(&mut self, solved: core::result::Result<(), SolveError>) -> i32 {
        self.last = Some(solved);
        match solved {
            Ok(()) => HYDROGEN_SOLVED,
            Err(error) if error.has_results() => HYDROGEN_CUT_OFF,
            Err(_) => HYDROGEN_UNSOLVED,
        }
    }

    fn results(&self) -> Result<&Solver<'static>> {
        let has_results =
            self.last.is_some_and(|last| last.err().is_none_or(|it| it.has_results()));
        has_results.then(|| self.simulation.solver()).ok_or(OUT_OF_ORDER)
    }

    fn get(&self, key: i32, base: IndexBase) -> Result<Value> {
        let fault = self.last.and_then(|last| last.err());
        let overdraft = self.simulation.overdraft();
        Ok(match key {
            HYDROGEN_SOLVER_TOLERANCE_M => self.tolerance_m.get(base),
            HYDROGEN_SOLVER_DURATION_S => self.simulation.duration_s().get(base),
            HYDROGEN_SOLVER_TIME_S => self.simulation.now().time_s.get(base),
            HYDROGEN_SOLVER_IS_REPORT_TIME => self.simulation.now().is_report.get(base),
            HYDROGEN_SOLVER_ITERATIONS => self.simulation.solver().iterations().get(base),
            HYDROGEN_SOLVER_FAULT_NODE => base.value(fault.and_then(|fault| fault.node())),
            HYDROGEN_SOLVER_FAULT_LINK => base.value(fault.and_then(|fault| fault.link())),
            HYDROGEN_SOLVER_OVERDRAFT_NODE => base.value(overdraft.map(|it| it.node)),
            HYDROGEN_SOLVER_OVERDRAFT_TIME_S => overdraft.map(|it| it.time_s).get(base),
            #[cfg(feature = "devices")]
            HYDROGEN_SOLVER_ENERGY_COST_PER_DAY => self.meter.cost_per_day().get(base),
            _ => return Err(BAD_KEY),
        })
    }

    fn set(&mut self, key: i32, value: Value, _: IndexBase) -> Result {
        match key {
            HYDROGEN_SOLVER_TOLERANCE_M => {
                self.simulation.solver_mut().set_tolerance_m(value.real())?;
                self.tolerance_m = value.real();
            }
            HYDROGEN_SOLVER_DURATION_S => self.simulation.set_duration_s(value.int()?),
            _ => return Err(BAD_KEY),
        }
        Ok(())
    }
}

/// The block that a solver needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_solver_size(
    skeleton: *const CSkeleton,
    bytes: *mut usize,
) -> i32 {
    handle::read(skeleton, |this, _| {
        let buffers = [
            #[cfg(feature = "devices")]
            Block::bytes_for::<u8>(EnergyMeter::bytes_needed(this.0.network())),
            Simulation::bytes_needed(&this.0),
        ];
        handle::size::<CSolver>(&buffers, bytes)
    })
}

/// Makes a solver with the network's own pipes, and its loads at time zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_solver_init(
    memory: *mut c_void,
    bytes: usize,
    skeleton: *const CSkeleton,
    solver: *mut *mut CSolver,
) -> i32 {
    handle::guard(|| {
        let parent = handle::borrow(skeleton)?;
        handle::init(memory, bytes, Origin::Parent(skeleton.cast()), solver, |block| {
            #[cfg(feature = "devices")]
            let mut block = block;
            Ok(CSolver {
                #[cfg(feature = "devices")]
                meter: {
                    let network = parent.0.network();
                    EnergyMeter::new(
                        block.split(EnergyMeter::bytes_needed(network))?.rest(),
                        network,
                    )?
                },
                simulation: Simulation::new(block.rest(), &parent.0)?,
                tolerance_m: Solver::DEFAULT_TOLERANCE_M,
                last: None,
            })
        })
    })
}

/// Gives a pipe another diameter and roughness.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_solver_set_pipe(
    solver: *mut CSolver,
    link: i32,
    diameter_m: f64,
    roughness: f64,
) -> i32 {
    handle::update(solver, |this, base, _| {
        this.simulation.solver_mut().set_pipe(base.index(link), diameter_m, roughness)?;
        this.last = None;
        Ok(())
    })
}

/// Sets HYDROGEN_LINK_STATUS or HYDROGEN_LINK_SETTING; or, until the next step or restart, a
/// junction's whole HYDROGEN_NODE_DEMAND_M3S or a source's HYDROGEN_NODE_HEAD_M.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_solver_set_value(
    solver: *mut CSolver,
    key: i32,
    index: i32,
    value: f64,
) -> i32 {
    handle::update(solver, |this, base, _| {
        let (solver, index) = (this.simulation.solver_mut(), base.index(index));
        match key {
            HYDROGEN_LINK_STATUS => {
                solver.set_status(index, LinkStatus::decode(Value::Real(value).int()?)?)?;
            }
            HYDROGEN_LINK_SETTING => solver.set_setting(index, value)?,
            HYDROGEN_NODE_DEMAND_M3S => solver.set_demand_m3s(index, value)?,
            HYDROGEN_NODE_HEAD_M => solver.set_source_head_m(index, value)?,
            _ => return Err(BAD_KEY),
        }
        this.last = None;
        Ok(())
    })
}

/// Solves the present time, starting from the last solution. `outcome` gets HYDROGEN_SOLVED,
/// HYDROGEN_CUT_OFF or HYDROGEN_UNSOLVED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_solver_solve(solver: *mut CSolver, outcome: *mut i32) -> i32 {
    handle::update(solver, |this, _, _| {
        let outcome = output(outcome)?;
        let solved = this.simulation.solver_mut().solve();
        outcome.write(this.conclude(solved));
        Ok(())
    })
}

/// Solves the next time of the extended period; the first is time zero. `outcome` is as for a solve,
/// and HYDROGEN_FINISHED after the last time or after HYDROGEN_UNSOLVED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_solver_step(solver: *mut CSolver, outcome: *mut i32) -> i32 {
    handle::update(solver, |this, _, _| {
        let outcome = output(outcome)?.write(match this.simulation.step() {
            Ok(None) => HYDROGEN_FINISHED,
            solved => this.conclude(solved.map(drop)),
        });
        if matches!(*outcome, HYDROGEN_SOLVED | HYDROGEN_CUT_OFF) {
            #[cfg(feature = "devices")]
            this.meter.record(&this.simulation);
        }
        Ok(())
    })
}

/// Goes back to time zero. The sizes, statuses and settings that the solver was given stay.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_solver_restart(solver: *mut CSolver) -> i32 {
    handle::update(solver, |this, _, _| {
        this.simulation.restart();
        this.last = None;
        Ok(())
    })
}

/// Reads a solver's node or link key, HYDROGEN_LINK_STATUS or HYDROGEN_LINK_SETTING for `count`
/// items, starting at index `first`. It is out of order until a solve has followed the last change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_solver_get_values(
    solver: *const CSolver,
    key: i32,
    first: i32,
    count: i32,
    values: *mut f64,
) -> i32 {
    handle::read(solver, |this, base| {
        let (solver, range) = (this.results()?, (first, count, values));
        let (nodes, links) = (solver.network().nodes().len(), solver.network().links().len());
        let or_nan = |value: Option<f64>| Ok(value.unwrap_or(f64::NAN));
        // Callers read these after every solve. Firmware saves the flash instead.
        let is_whole =
            !cfg!(target_os = "none") && base.index(first) == 0 && count as usize == nodes;
        match key {
            HYDROGEN_NODE_HEAD_M if is_whole => zeroed(values, nodes).map(|it| solver.heads_m(it)),
            HYDROGEN_NODE_PRESSURE_M if is_whole => {
                zeroed(values, nodes).map(|it| solver.pressures_m(it))
            }
            HYDROGEN_NODE_HEAD_M => base.fill(range, nodes, |at| or_nan(solver.head_m(at))),
            HYDROGEN_NODE_PRESSURE_M => base.fill(range, nodes, |at| or_nan(solver.pressure_m(at))),
            HYDROGEN_NODE_DEMAND_M3S => base.fill(range, nodes, |at| Ok(solver.demand_m3s(at))),
            HYDROGEN_NODE_CUT_OFF_M3S => base.fill(range, nodes, sparse(solver.cut_off_demands())),
            #[cfg(feature = "devices")]
            HYDROGEN_LINK_ENERGY_KWH..=HYDROGEN_LINK_MEAN_EFFICIENCY => {
                let column = (key - HYDROGEN_LINK_ENERGY_KWH) as usize;
                let value = |it: PumpUsage| {
                    let PumpUsage { energy_kwh, cost, peak_kw, running_s, volume_m3, .. } = it;
                    let row = [energy_kwh, cost, peak_kw, running_s, volume_m3, it.mean_efficiency];
                    (it.link, row[column])
                };
                base.fill(range, links, sparse(this.meter.pumps().map(value)))
            }
            HYDROGEN_LINK_FLOW_M3S => base.fill(range, links, |at| Ok(solver.flow_m3s(at))),
            HYDROGEN_LINK_VELOCITY_MS => base.fill(range, links, |at| Ok(solver.velocity_ms(at))),
            HYDROGEN_LINK_STATUS => {
                base.fill(range, links, |at| Ok(solver.status(at).code().into()))
            }
            HYDROGEN_LINK_SETTING => base.fill(range, links, |at| Ok(solver.setting(at))),
            _ => Err(BAD_KEY),
        }
    })
}

/// After a solve, gives a link that is so nearly closed, beside the pipes behind it, that EPANET may
/// stop with its error 110; or HYDROGEN_NONE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_solver_find_ill_conditioned(
    solver: *mut CSolver,
    index: *mut i32,
) -> i32 {
    handle::update(solver, |this, base, _| {
        this.results()?;
        output(index)?.write(base.show(this.simulation.solver_mut().ill_conditioned_link()));
        Ok(())
    })
}

/// Sets a HYDROGEN_SOLVER_ key to a whole number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_solver_set_int(
    solver: *mut CSolver,
    key: i32,
    value: i64,
) -> i32 {
    handle::update(solver, |this, base, _| this.set(key, Value::Int(value), base))
}

/// Sets a HYDROGEN_SOLVER_ key to a real number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_solver_set_real(
    solver: *mut CSolver,
    key: i32,
    value: f64,
) -> i32 {
    handle::update(solver, |this, base, _| this.set(key, Value::Real(value), base))
}

/// Reads a HYDROGEN_SOLVER_ key as a whole number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_solver_get_int(
    solver: *const CSolver,
    key: i32,
    value: *mut i64,
) -> i32 {
    handle::read(solver, |this, base| this.get(key, base)?.put_int(value))
}

/// Reads a HYDROGEN_SOLVER_ key as a real number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_solver_get_real(
    solver: *const CSolver,
    key: i32,
    value: *mut f64,
) -> i32 {
    handle::read(solver, |this, base| this.get(key, base)?.put_real(value))
}
