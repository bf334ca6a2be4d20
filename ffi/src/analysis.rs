//! `hydrogen_analysis`: the fire flow at each hydrant, or what each outage does.

use crate::block::Block;
use crate::handle::{self, Kind, Object, Origin};
use crate::pointers::{self, input, output};
use crate::skeleton::CSkeleton;
use crate::status::*;
use crate::value::{Coded, Field, IndexBase, Value};
use core::ffi::c_void;
use hydrogen_core::analysis::{
    AnalysisError, Baseline, Criteria, FireFlow, FireFlowAnalysis, FireFlowStatus, Outage,
    OutageAnalysis, OutageStatus, consumers,
};
use hydrogen_core::hydraulics::Skeleton;

/// Kind of analysis: the greatest extra draw at each hydrant that leaves it, and every junction
/// with a demand, at the least pressure.
pub const HYDROGEN_FIRE_FLOW: i32 = 0;
/// Kind of analysis: each link out of service in turn.
pub const HYDROGEN_OUTAGES: i32 = 1;

/// Analysis key: the least pressure head during a fire or an outage. Default 14.
pub const HYDROGEN_ANALYSIS_MIN_PRESSURE_M: i32 = 1100;
/// Analysis key: replaces the network's duration.
pub const HYDROGEN_ANALYSIS_DURATION_S: i32 = 1101;
/// Analysis key: the one time to study. Until it is set, every hydraulic step is.
pub const HYDROGEN_ANALYSIS_TIME_S: i32 = 1102;
/// Analysis key: 1 leaves out the junctions that are too low without any fire or outage.
pub const HYDROGEN_ANALYSIS_EXCUSES_LOW_JUNCTIONS: i32 = 1103;
/// Analysis key, read only: the number of its hydrants or links, each of which has a row.
pub const HYDROGEN_ANALYSIS_ROWS: i32 = 1110;
/// Analysis key, read only: the share of the work that is done, roughly.
pub const HYDROGEN_ANALYSIS_PROGRESS: i32 = 1111;
/// Analysis key, read only: how many junctions with a demand are too low without any fire or outage.
pub const HYDROGEN_ANALYSIS_LOW_JUNCTIONS: i32 = 1112;
/// Analysis key, read only: the first time that a demand is not met even so, or NaN.
pub const HYDROGEN_ANALYSIS_UNMET_TIME_S: i32 = 1113;
/// Analysis key, read only: as HYDROGEN_SOLVER_OVERDRAFT_TIME_S, without any fire or outage.
pub const HYDROGEN_ANALYSIS_OVERDRAFT_TIME_S: i32 = 1114;

/// Row key: the hydrant's node, or the link that is out of service.
pub const HYDROGEN_ROW_ELEMENT: i32 = 1120;
/// Row key: a HYDROGEN_RESULT_ constant.
pub const HYDROGEN_ROW_RESULT: i32 = 1121;
/// Row key: the junction that limits the fire, or has the least pressure; or HYDROGEN_NONE.
pub const HYDROGEN_ROW_WORST_NODE: i32 = 1122;
/// Row key: the time of the least flow or pressure.
pub const HYDROGEN_ROW_TIME_S: i32 = 1123;
/// Row key of a hydrant: the flow that is available.
pub const HYDROGEN_ROW_AVAILABLE_M3S: i32 = 1124;
/// Row key of a hydrant: its pressure head without the fire, or NaN.
pub const HYDROGEN_ROW_STATIC_PRESSURE_M: i32 = 1125;
/// Row key of a hydrant: its pressure head at the available flow, or NaN.
pub const HYDROGEN_ROW_RESIDUAL_PRESSURE_M: i32 = 1126;
/// Row key of an outage: the least pressure head at a junction whose demand has water, or NaN.
pub const HYDROGEN_ROW_LEAST_PRESSURE_M: i32 = 1127;
/// Row key of an outage: how many such junctions are then below the least pressure.
pub const HYDROGEN_ROW_JUNCTIONS_BELOW: i32 = 1128;
/// Row key of an outage: the greatest demand that it cuts off.
pub const HYDROGEN_ROW_CUT_OFF_M3S: i32 = 1129;
/// Row key of an outage: how many junctions have that demand.
pub const HYDROGEN_ROW_JUNCTIONS_CUT_OFF: i32 = 1130;

/// Result of a row: the flow at which a junction reaches the least pressure was found, or the outage
/// was solved at every step.
pub const HYDROGEN_RESULT_SOLVED: i32 = 0;
/// Result of a row: no water can come to the hydrant.
pub const HYDROGEN_RESULT_CUT_OFF: i32 = 1;
/// Result of a row: the hydraulics did not converge at some step. Its values are those of the others.
pub const HYDROGEN_RESULT_NOT_CONVERGED: i32 = 2;
/// Result of a row: no junction reaches the least pressure at 100 m3/s.
pub const HYDROGEN_RESULT_UNLIMITED: i32 = 3;
/// Result of a row: a junction is too low without any fire, so there is no flow.
pub const HYDROGEN_RESULT_ALREADY_LOW: i32 = 4;
/// Result of a row: a valve passes less than the demand beyond it, where pressures then mean nothing.
pub const HYDROGEN_RESULT_STARVED: i32 = 5;

impl Coded for FireFlowStatus {
    const CODES: &'static [(i32, Self)] = &[
        (HYDROGEN_RESULT_SOLVED, FireFlowStatus::Limited),
        (HYDROGEN_RESULT_CUT_OFF, FireFlowStatus::CutOff),
        (HYDROGEN_RESULT_NOT_CONVERGED, FireFlowStatus::NotConverged),
        (HYDROGEN_RESULT_UNLIMITED, FireFlowStatus::Unlimited),
        (HYDROGEN_RESULT_ALREADY_LOW, FireFlowStatus::AlreadyLow),
    ];
}

impl Coded for OutageStatus {
    const CODES: &'static [(i32, Self)] = &[
        (HYDROGEN_RESULT_SOLVED, OutageStatus::Solved),
        (HYDROGEN_RESULT_NOT_CONVERGED, OutageStatus::NotConverged),
        (HYDROGEN_RESULT_STARVED, OutageStatus::Starved),
    ];
}

#[derive(Clone, Copy, PartialEq)]
enum Subject {
    FireFlow,
    Outages,
}

impl Coded for Subject {
    const CODES: &'static [(i32, Self)] =
        &[(HYDROGEN_FIRE_FLOW, Self::FireFlow), (HYDROGEN_OUTAGES, Self::Outages)];
}

impl Subject {
    /// Every junction with a demand, or every pipe.
    fn usual_elements<'s>(self, skeleton: &Skeleton<'s>) -> impl Iterator<Item = usize> + use<'s> {
        let (network, is_fire) = (skeleton.network(), self == Self::FireFlow);
        let pipes = (0..network.links().len()).filter(|&at| network.links()[at].kind.is_pipe());
        consumers(network).filter(move |_| is_fire).chain(pipes.filter(move |_| !is_fire))
    }

    fn rows(self, skeleton: &Skeleton, count: i32) -> Result<usize> {
        if skeleton.network().nodes().is_empty() {
            return Err(Error::bad_value("the network has no nodes"));
        }
        if count == 0 { Ok(self.usual_elements(skeleton).count()) } else { pointers::count(count) }
    }
}

enum Engine {
    FireFlow(FireFlowAnalysis<'static>),
    Outages(OutageAnalysis<'static>),
}

/// Calls a method that both analyses have.
macro_rules! either {
    ($engine:expr, $it:ident => $call:expr) => {
        match $engine {
            Engine::FireFlow($it) => $call,
            Engine::Outages($it) => $call,
        }
    };
}

/// What it takes to start an analysis afresh, as a new criterion does.
struct Plan {
    subject: Subject,
    skeleton: &'static Skeleton<'static>,
    elements: &'static [usize],
    buffers: *mut [u8],
}

impl Plan {
    /// Any engine that was made before must not be used again.
    unsafe fn engine(&self, criteria: &Criteria) -> Result<Engine> {
        let (block, elements) = (&mut *self.buffers, self.elements.iter().copied());
        let made = match self.subject {
            Subject::FireFlow => FireFlowAnalysis::new(block, self.skeleton, criteria, elements)
                .map(Engine::FireFlow),
            Subject::Outages => {
                OutageAnalysis::new(block, self.skeleton, criteria, elements).map(Engine::Outages)
            }
        };
        made.map_err(|error| match error {
            AnalysisError::BlockTooSmall(error) => error.into(),
            AnalysisError::Invalid(error) => error.into(),
            _ => Error::Status(HYDROGEN_ERROR_BAD_VALUE),
        })
    }
}

/// A resumable study of fire flows or outages. For threads, give each an analysis with a part of
/// the list. Results depend neither on that nor on the slices.
pub struct CAnalysis {
    plan: Plan,
    criteria: Criteria,
    engine: Engine,
    /// Of the last run, if there was one.
    outcome: Option<i32>,
}

impl Object for CAnalysis {
    const KIND: Kind = Kind::Analysis;
}

fn field(criteria: &mut Criteria, key: i32) -> Result<&mut dyn Field> {
    Ok(match key {
        HYDROGEN_ANALYSIS_MIN_PRESSURE_M => &mut criteria.min_pressure_m,
        HYDROGEN_ANALYSIS_DURATION_S => &mut criteria.duration_s,
        HYDROGEN_ANALYSIS_TIME_S => &mut criteria.time_s,
        HYDROGEN_ANALYSIS_EXCUSES_LOW_JUNCTIONS => &mut criteria.excuses_low_junctions,
        _ => return Err(BAD_KEY),
    })
}

fn hydrant_value(row: FireFlow, key: i32, base: IndexBase) -> Result<Value> {
    Ok(match key {
        HYDROGEN_ROW_ELEMENT => base.value(row.node),
        HYDROGEN_ROW_RESULT => row.status.get(base),
        HYDROGEN_ROW_WORST_NODE => base.value(row.limited_by),
        HYDROGEN_ROW_TIME_S => row.time_s.get(base),
        HYDROGEN_ROW_AVAILABLE_M3S => row.available_m3s.get(base),
        HYDROGEN_ROW_STATIC_PRESSURE_M => row.static_pressure_m.get(base),
        HYDROGEN_ROW_RESIDUAL_PRESSURE_M => row.residual_pressure_m.get(base),
        _ => return Err(BAD_KEY),
    })
}

fn outage_value(row: Outage, key: i32, base: IndexBase) -> Result<Value> {
    Ok(match key {
        HYDROGEN_ROW_ELEMENT => base.value(row.link),
        HYDROGEN_ROW_RESULT => row.status.get(base),
        HYDROGEN_ROW_WORST_NODE => base.value(row.at),
        HYDROGEN_ROW_TIME_S => row.time_s.get(base),
        HYDROGEN_ROW_LEAST_PRESSURE_M => row.least_pressure_m.get(base),
        HYDROGEN_ROW_JUNCTIONS_BELOW => row.junctions_below.get(base),
        HYDROGEN_ROW_CUT_OFF_M3S => row.cut_off_m3s.get(base),
        HYDROGEN_ROW_JUNCTIONS_CUT_OFF => row.junctions_cut_off.get(base),
        _ => return Err(BAD_KEY),
    })
}

impl CAnalysis {
    fn get(&self, key: i32, base: IndexBase) -> Result<Value> {
        let Baseline { unmet_demand, overdraft, .. } = either!(&self.engine, it => it.baseline());
        Ok(match key {
            HYDROGEN_ANALYSIS_ROWS => self.plan.elements.len().get(base),
            HYDROGEN_ANALYSIS_PROGRESS => either!(&self.engine, it => it.progress()).get(base),
            HYDROGEN_ANALYSIS_LOW_JUNCTIONS => {
                either!(&self.engine, it => it.low_junctions().count()).get(base)
            }
            HYDROGEN_ANALYSIS_UNMET_TIME_S => unmet_demand.map(|(time_s, _)| time_s).get(base),
            HYDROGEN_ANALYSIS_OVERDRAFT_TIME_S => overdraft.map(|it| it.time_s).get(base),
            _ => field(&mut { self.criteria }, key)?.get(base),
        })
    }
}

/// The block that an analysis needs, with the `kind` and `count` of hydrogen_analysis_init.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_analysis_size(
    skeleton: *const CSkeleton,
    kind: i32,
    count: i32,
    bytes: *mut usize,
) -> i32 {
    handle::read(skeleton, |CSkeleton(skeleton), _| {
        let subject = Subject::decode(kind)?;
        let rows = subject.rows(skeleton, count)?;
        let engine = match subject {
            Subject::FireFlow => FireFlowAnalysis::bytes_needed(skeleton, rows),
            Subject::Outages => OutageAnalysis::bytes_needed(skeleton, rows),
        };
        handle::size::<CAnalysis>(&[Block::bytes_for::<usize>(rows), engine], bytes)
    })
}

/// Makes an analysis of HYDROGEN_FIRE_FLOW at `count` junctions, or of HYDROGEN_OUTAGES of `count`
/// links. With a count of 0 it takes every junction that has a demand, or every pipe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_analysis_init(
    memory: *mut c_void,
    bytes: usize,
    skeleton: *const CSkeleton,
    kind: i32,
    elements: *const i32,
    count: i32,
    analysis: *mut *mut CAnalysis,
) -> i32 {
    handle::guard(|| {
        let (parent, base) = (&handle::borrow(skeleton)?.0, handle::index_base(skeleton));
        handle::init(memory, bytes, Origin::Parent(skeleton.cast()), analysis, |mut block| {
            let (subject, given) =
                (Subject::decode(kind)?, input(elements, pointers::count(count)?)?);
            let elements = block.take(subject.rows(parent, count)?, || 0)?;
            let listed = given.iter().map(|&index| base.index(index));
            // The usual ones only get a place if none were listed.
            let all = listed.chain(subject.usual_elements(parent));
            elements.iter_mut().zip(all).for_each(|(place, element)| *place = element);
            let plan = Plan { subject, skeleton: parent, elements, buffers: block.rest() };
            let criteria = Criteria::default();
            Ok(CAnalysis { engine: plan.engine(&criteria)?, plan, criteria, outcome: None })
        })
    })
}

/// Sets a HYDROGEN_ANALYSIS_ key. This must come before any work.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_analysis_set_real(
    analysis: *mut CAnalysis,
    key: i32,
    value: f64,
) -> i32 {
    handle::update(analysis, |this, base, _| {
        let mut criteria = this.criteria;
        field(&mut criteria, key)?.set(Value::Real(value), base)?;
        if this.outcome.is_some() {
            return Err(Error::out_of_order("the analysis has begun"));
        }
        match this.plan.engine(&criteria) {
            Ok(engine) => (this.engine, this.criteria) = (engine, criteria),
            Err(error) => {
                this.engine = this.plan.engine(&this.criteria)?;
                return Err(error);
            }
        }
        Ok(())
    })
}

/// Reads a HYDROGEN_ANALYSIS_ key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_analysis_get_real(
    analysis: *const CAnalysis,
    key: i32,
    value: *mut f64,
) -> i32 {
    handle::read(analysis, |this, base| this.get(key, base)?.put_real(value))
}

/// Solves about `max_solves` more fires or outages. `outcome` gets HYDROGEN_RUNNING,
/// HYDROGEN_FINISHED, or HYDROGEN_UNSOLVED if the network has no solution without them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_analysis_run(
    analysis: *mut CAnalysis,
    max_solves: i32,
    outcome: *mut i32,
) -> i32 {
    handle::update(analysis, |this, _, _| {
        let (budget, outcome) = (pointers::count(max_solves)? as u32, output(outcome)?);
        let now = match this.outcome {
            Some(end @ (HYDROGEN_FINISHED | HYDROGEN_UNSOLVED)) => end,
            _ => match either!(&mut this.engine, it => it.run(budget)) {
                Ok(true) => HYDROGEN_FINISHED,
                Ok(false) => HYDROGEN_RUNNING,
                Err(_) => HYDROGEN_UNSOLVED,
            },
        };
        this.outcome = Some(*outcome.write(now));
        Ok(())
    })
}

/// Reads a HYDROGEN_ROW_ key for `count` rows, starting at index `first`. Rows are in the order of
/// the list. It is out of order until the analysis has finished.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_analysis_get_values(
    analysis: *const CAnalysis,
    key: i32,
    first: i32,
    count: i32,
    values: *mut f64,
) -> i32 {
    handle::read(analysis, |this, base| {
        if this.outcome != Some(HYDROGEN_FINISHED) {
            return Err(OUT_OF_ORDER);
        }
        base.fill((first, count, values), this.plan.elements.len(), |row| {
            let value = match &this.engine {
                Engine::FireFlow(it) => hydrant_value(it.result(row), key, base),
                Engine::Outages(it) => outage_value(it.result(row), key, base),
            };
            value.map(Value::real)
        })
    })
}
