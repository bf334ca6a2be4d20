//! `hydrogen_review`: a resumable check of one design, which says what binds it and what an engineer
//! would object to.

use crate::block::Block;
use crate::evaluator::{MARGIN_KEYS, margin_key};
use crate::handle::{self, Kind, Object, Origin};
use crate::pointers::{self, output};
use crate::problem::CProblem;
use crate::status::*;
use crate::value::{Coded, IndexBase, Value};
use core::ffi::c_void;
use hydrogen_core::sizing::{
    Caution, CautionKind, Diagnosis, Element, Evaluator, Impossibility, Period, Problem, Reading,
    Review, Size,
};

/// Review key: the cost of the design's pipes.
pub const HYDROGEN_REVIEW_CAPITAL_COST: i32 = 1000;
/// Review key: the present worth of its pumping; 0 without HYDROGEN_PROBLEM_ENERGY_YEARS.
pub const HYDROGEN_REVIEW_ENERGY_COST: i32 = 1001;
/// Review key: the most by which a limit is missed, as in hydrogen_evaluator_run.
pub const HYDROGEN_REVIEW_VIOLATION: i32 = 1002;
/// Review key, and table: the number of its rows. It has the tightest limit of each scenario, and of
/// each kind in normal running. The least margin comes first.
pub const HYDROGEN_REVIEW_LIMITS: i32 = 1003;
/// Review key, and table: the number of its rows. It has what an engineer would object to, though
/// no stated limit is broken.
pub const HYDROGEN_REVIEW_CAUTIONS: i32 = 1004;
/// Review key, and table: the number of its rows, 0 or 1. A row proves that no design at all is
/// feasible. It is a limit with the best value that any design could give, or HYDROGEN_UNSOLVED with
/// a junction that no source can reach.
pub const HYDROGEN_REVIEW_PROOFS: i32 = 1005;

/// Finding key: of a limit, its HYDROGEN_MARGIN_ key, or HYDROGEN_UNSOLVED for a period that has no
/// solution. Of a caution, a HYDROGEN_CAUTION_ constant. Later releases may add kinds.
pub const HYDROGEN_FINDING_KIND: i32 = 1020;
/// Finding key: its node, or HYDROGEN_NONE.
pub const HYDROGEN_FINDING_NODE: i32 = 1021;
/// Finding key: its link, or HYDROGEN_NONE.
pub const HYDROGEN_FINDING_LINK: i32 = 1022;
/// Finding key: its scenario, or HYDROGEN_NONE.
pub const HYDROGEN_FINDING_SCENARIO: i32 = 1023;
/// Finding key: its time; NaN if it is about the whole run, or about the network at rest.
pub const HYDROGEN_FINDING_TIME_S: i32 = 1024;
/// Finding key: what the design gives, in the unit of its kind.
pub const HYDROGEN_FINDING_VALUE: i32 = 1025;
/// Finding key: what is asked for.
pub const HYDROGEN_FINDING_BOUND: i32 = 1026;
/// Finding key: how far the value is on the right side of the bound; negative if it is missed.
pub const HYDROGEN_FINDING_MARGIN: i32 = 1027;
/// Finding key: the small pipe of HYDROGEN_CAUTION_BOTTLENECK, the pipe that loses most on the way to
/// the junction of a proof, or HYDROGEN_NONE.
pub const HYDROGEN_FINDING_FEED_LINK: i32 = 1028;

/// Caution: the hydraulics have no solution at some time of the guards' run.
pub const HYDROGEN_CAUTION_NO_SOLUTION: i32 = 1;
/// Caution: a consumer is cut off from every source that has water.
pub const HYDROGEN_CAUTION_CUT_OFF: i32 = 2;
/// Caution: a tank runs dry, or keeps less than half the reserve that it has in the network (m).
pub const HYDROGEN_CAUTION_TANK_DRY: i32 = 3;
/// Caution: a junction falls below atmospheric pressure (m).
pub const HYDROGEN_CAUTION_NEGATIVE_PRESSURE: i32 = 4;
/// Caution: a junction misses its minimum pressure after the duration, or between its steps (m).
pub const HYDROGEN_CAUTION_LATER_LOW_PRESSURE: i32 = 5;
/// Caution: likewise its maximum (m).
pub const HYDROGEN_CAUTION_LATER_HIGH_PRESSURE: i32 = 6;
/// Caution: likewise a pipe, for the greatest velocity (m/s).
pub const HYDROGEN_CAUTION_LATER_VELOCITY: i32 = 7;
/// Caution: a running pump gives far less than its flow (m3/s).
pub const HYDROGEN_CAUTION_PUMP_LOW_FLOW: i32 = 8;
/// Caution: a running pump gives far more than its flow (m3/s).
pub const HYDROGEN_CAUTION_PUMP_HIGH_FLOW: i32 = 9;
/// Caution: a velocity is above what any code allows, and the problem states no limit (m/s).
pub const HYDROGEN_CAUTION_HIGH_VELOCITY: i32 = 10;
/// Caution: a main is fed only through a much smaller pipe. The value is that pipe's diameter, and
/// the bound the main's (m).
pub const HYDROGEN_CAUTION_BOTTLENECK: i32 = 11;

impl Coded for CautionKind {
    const CODES: &'static [(i32, Self)] = &[
        (HYDROGEN_CAUTION_NO_SOLUTION, CautionKind::NoSolution),
        (HYDROGEN_CAUTION_CUT_OFF, CautionKind::CutOff),
        (HYDROGEN_CAUTION_TANK_DRY, CautionKind::TankDry),
        (HYDROGEN_CAUTION_NEGATIVE_PRESSURE, CautionKind::NegativePressure),
        (HYDROGEN_CAUTION_LATER_LOW_PRESSURE, CautionKind::LaterLowPressure),
        (HYDROGEN_CAUTION_LATER_HIGH_PRESSURE, CautionKind::LaterHighPressure),
        (HYDROGEN_CAUTION_LATER_VELOCITY, CautionKind::LaterVelocity),
        (HYDROGEN_CAUTION_PUMP_LOW_FLOW, CautionKind::PumpLowFlow),
        (HYDROGEN_CAUTION_PUMP_HIGH_FLOW, CautionKind::PumpHighFlow),
        (HYDROGEN_CAUTION_HIGH_VELOCITY, CautionKind::HighVelocity),
        (HYDROGEN_CAUTION_BOTTLENECK, CautionKind::Bottleneck),
    ];
}

/// A row of any table.
#[derive(Clone, Copy)]
struct Finding {
    kind: i32,
    element: Element,
    scenario: Option<usize>,
    time_s: Option<u32>,
    value: f64,
    bound: f64,
    margin: f64,
    feed: Option<usize>,
}

impl Finding {
    /// A place that no reading has taken. It sorts last.
    const VACANT: Self = Self {
        kind: HYDROGEN_NONE,
        element: Element::Network,
        scenario: None,
        time_s: None,
        value: f64::NAN,
        bound: f64::NAN,
        margin: f64::INFINITY,
        feed: None,
    };

    const UNSOLVED: Self =
        Self { kind: HYDROGEN_UNSOLVED, margin: f64::NEG_INFINITY, ..Self::VACANT };

    fn in_period(kind: i32, margin: f64, period: Period) -> Self {
        let time_s = (!period.is_static).then_some(period.time_s);
        Self { kind, margin, scenario: period.load_case, time_s, ..Self::VACANT }
    }

    fn of_reading(reading: &Reading) -> Self {
        let (element, value, bound) = (reading.limit.element(), reading.value, reading.bound);
        let bare = Self::in_period(margin_key(reading.limit), reading.margin(), reading.period);
        Self { element, value, bound, ..bare }
    }

    fn of_caution(Caution { kind, element, time_s, value, bound, feed, .. }: Caution) -> Self {
        let margin = -(value - bound).abs();
        Self { kind: kind.code(), element, scenario: None, time_s, value, bound, margin, feed }
    }

    fn of_proof(proof: Impossibility, diagnosis: &Diagnosis) -> Self {
        match proof {
            Impossibility::TooLittleHead { reading, .. }
            | Impossibility::NoOption { reading, .. } => {
                let mut finding = Self::of_reading(&reading);
                if let Element::Node(node) = finding.element {
                    let losses_m = diagnosis.losses_to(node);
                    finding.feed = losses_m.max_by(|a, b| a.1.total_cmp(&b.1)).map(|it| it.0);
                }
                finding
            }
            Impossibility::CutOff { node, .. } => {
                Self { element: Element::Node(node), ..Self::UNSOLVED }
            }
            _ => Self::UNSOLVED,
        }
    }

    fn get(&self, key: i32, base: IndexBase) -> Result<f64> {
        Ok(match (key, self.element) {
            (HYDROGEN_FINDING_KIND, _) => self.kind.into(),
            (HYDROGEN_FINDING_NODE, Element::Node(index))
            | (HYDROGEN_FINDING_LINK, Element::Link(index)) => base.show(index).into(),
            (HYDROGEN_FINDING_NODE | HYDROGEN_FINDING_LINK, _) => HYDROGEN_NONE.into(),
            (HYDROGEN_FINDING_SCENARIO, _) => base.show(self.scenario).into(),
            (HYDROGEN_FINDING_TIME_S, _) => self.time_s.map_or(f64::NAN, f64::from),
            (HYDROGEN_FINDING_VALUE, _) => self.value,
            (HYDROGEN_FINDING_BOUND, _) => self.bound,
            (HYDROGEN_FINDING_MARGIN, _) => self.margin,
            (HYDROGEN_FINDING_FEED_LINK, _) => base.show(self.feed).into(),
            _ => return Err(BAD_KEY),
        })
    }
}

/// The places of normal running: one for each kind of limit, and one for whatever has no key.
const NORMAL_PLACES: usize = MARGIN_KEYS + 1;

fn places(problem: &Problem) -> usize {
    NORMAL_PLACES + problem.scenario_count()
}

/// Puts a finding in its place, if it is the tightest there.
fn keep(limits: &mut [Finding], finding: Finding) {
    let of_kind = finding.kind.abs_diff(crate::HYDROGEN_MARGIN_MIN_PRESSURE_M) as usize;
    let place = finding.scenario.map_or(of_kind.min(MARGIN_KEYS), |index| NORMAL_PLACES + index);
    if finding.margin < limits[place].margin {
        limits[place] = finding;
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Limits,
    Cautions,
    Finished,
}

/// A check of one design in every period and scenario, in slices. It finds the tightest limits, each
/// with its scenario and time, the cautions, and the cost of energy.
pub struct CReview {
    evaluator: Evaluator<'static>,
    review: Review<'static>,
    diagnosis: Diagnosis<'static>,
    /// The period that misses a limit by most, with that margin, and a proof that every design fails.
    worst: Option<(f64, Period)>,
    proof: Option<Finding>,
    limits: &'static mut [Finding],
    capital_cost: f64,
    violation: f64,
    stage: Stage,
}

impl Object for CReview {
    const KIND: Kind = Kind::Review;
}

impl CReview {
    /// Solves the next period, and says whether another may follow.
    fn check_period(&mut self) -> bool {
        let solved = self.evaluator.inspect_next(|reading| {
            if reading.is_violated() {
                self.violation = self.violation.max(-reading.margin());
                if self.worst.is_none_or(|(margin, _)| reading.margin() < margin) {
                    self.worst = Some((reading.margin(), reading.period));
                }
            }
            keep(self.limits, Finding::of_reading(&reading));
        });
        solved.map(|period| period.is_some()).unwrap_or_else(|_| {
            let period = self.evaluator.period();
            keep(self.limits, Finding::in_period(HYDROGEN_UNSOLVED, f64::NEG_INFINITY, period));
            self.violation = f64::INFINITY;
            period.load_case.is_some()
        })
    }

    fn step(&mut self) {
        let stage = self.stage;
        match stage {
            Stage::Limits if !self.check_period() => {
                self.limits.sort_unstable_by(|a, b| {
                    let order = |it: &Finding| (it.scenario, it.kind);
                    a.margin.total_cmp(&b.margin).then(order(a).cmp(&order(b)))
                });
                let proof =
                    self.diagnosis.examine().or_else(|| self.diagnosis.examine_in(self.worst?.1));
                self.proof = proof.map(|proof| Finding::of_proof(proof, &self.diagnosis));
                self.stage = Stage::Cautions;
            }
            Stage::Cautions if !self.review.advance() => self.stage = Stage::Finished,
            _ => {}
        }
    }

    fn finished(&self) -> Result<&Self> {
        if self.stage == Stage::Finished { Ok(self) } else { Err(OUT_OF_ORDER) }
    }

    fn limits(&self) -> &[Finding] {
        &self.limits[..self.limits.partition_point(|finding| finding.margin < f64::INFINITY)]
    }

    fn get(&self, key: i32) -> Result<Value> {
        Ok(match key {
            HYDROGEN_REVIEW_CAPITAL_COST => Value::Real(self.capital_cost),
            HYDROGEN_REVIEW_ENERGY_COST => Value::Real(self.review.energy_cost()),
            HYDROGEN_REVIEW_VIOLATION => Value::Real(self.violation),
            HYDROGEN_REVIEW_LIMITS => Value::Int(self.limits().len() as i64),
            HYDROGEN_REVIEW_CAUTIONS => Value::Int(self.review.cautions().count() as i64),
            HYDROGEN_REVIEW_PROOFS => Value::Int(self.proof.is_some().into()),
            _ => return Err(BAD_KEY),
        })
    }
}

/// The block that a review needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_review_size(problem: *const CProblem, bytes: *mut usize) -> i32 {
    handle::read(problem, |this @ CProblem { problem, .. }, _| {
        let buffers = [
            Block::bytes_for::<Size>(this.links()),
            Block::bytes_for::<Finding>(places(problem)),
            Block::bytes_for::<u8>(Evaluator::bytes_needed(problem)),
            Block::bytes_for::<u8>(Diagnosis::bytes_needed(problem)),
            Review::bytes_needed(problem),
        ];
        handle::size::<CReview>(&buffers, bytes)
    })
}

/// Makes a review of `design`, which has yet to be run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_review_init(
    memory: *mut c_void,
    bytes: usize,
    problem: *const CProblem,
    design: *const i32,
    links: i32,
    review: *mut *mut CReview,
) -> i32 {
    handle::guard(|| {
        let parent = handle::borrow(problem)?;
        handle::init(memory, bytes, Origin::Parent(problem.cast()), review, |mut block| {
            let (problem, sizes) = (&parent.problem, block.take(parent.links(), || Size::NONE)?);
            parent.codec.read(problem, (design, links), sizes)?;
            let limits = block.take(places(problem), || Finding::VACANT)?;
            let buffers = block.split(Evaluator::bytes_needed(problem))?.rest();
            let mut evaluator = Evaluator::new(buffers, problem)?;
            evaluator.set_design(sizes)?;
            let diagnosis =
                Diagnosis::new(block.split(Diagnosis::bytes_needed(problem))?.rest(), problem)?;
            let mut review = Review::new(block.rest(), problem)?;
            review.set_design(sizes)?;
            let (capital_cost, stage) = (problem.cost(sizes), Stage::Limits);
            Ok(CReview {
                evaluator,
                review,
                diagnosis,
                worst: None,
                proof: None,
                limits,
                capital_cost,
                violation: 0.0,
                stage,
            })
        })
    })
}

/// Makes at most `max_solves` more solves. `outcome` gets HYDROGEN_RUNNING or HYDROGEN_FINISHED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_review_run(
    review: *mut CReview,
    max_solves: i32,
    outcome: *mut i32,
) -> i32 {
    handle::update(review, |this, _, _| {
        let (mut left, outcome) = (pointers::count(max_solves)?, output(outcome)?);
        while left > 0 && this.stage != Stage::Finished {
            this.step();
            left -= 1;
        }
        outcome.write(this.finished().map_or(HYDROGEN_RUNNING, |_| HYDROGEN_FINISHED));
        Ok(())
    })
}

/// Reads a HYDROGEN_REVIEW_ key. It and the next call are out of order until the review has finished.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_review_get_real(
    review: *const CReview,
    key: i32,
    value: *mut f64,
) -> i32 {
    handle::read(review, |this, _| this.finished()?.get(key)?.put_real(value))
}

/// Reads a HYDROGEN_FINDING_ key for `count` rows of `table`, starting at index `first`. The table
/// is HYDROGEN_REVIEW_LIMITS, HYDROGEN_REVIEW_CAUTIONS or HYDROGEN_REVIEW_PROOFS.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_review_get_values(
    review: *const CReview,
    table: i32,
    key: i32,
    first: i32,
    count: i32,
    values: *mut f64,
) -> i32 {
    handle::read(review, |this, base| {
        let (limits, range) = (this.finished()?.limits(), (first, count, values));
        match table {
            HYDROGEN_REVIEW_LIMITS => {
                base.fill(range, limits.len(), |row| limits[row].get(key, base))
            }
            HYDROGEN_REVIEW_PROOFS => {
                let proofs = this.proof.as_slice();
                base.fill(range, proofs.len(), |row| proofs[row].get(key, base))
            }
            HYDROGEN_REVIEW_CAUTIONS => {
                let mut cautions = this.review.cautions().skip(base.index(first));
                base.fill(range, this.review.cautions().count(), |_| {
                    let caution = cautions.next().ok_or(Error::no_such("caution"))?;
                    Finding::of_caution(caution).get(key, base)
                })
            }
            _ => Err(BAD_KEY),
        }
    })
}
