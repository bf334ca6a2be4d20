//! `hydrogen_evaluator`: judging the designs of the caller's own optimiser.

use crate::block::Block;
use crate::handle::{self, Kind, Object, Origin};
use crate::pointers::{self, at_least, input, outputs};
use crate::problem::CProblem;
use crate::status::*;
use core::ffi::c_void;
use hydrogen_core::sizing::{Batch, Element, Limit, Size, Verdict};

/// Margin key, by node: the pressure head above its minimum (m).
pub const HYDROGEN_MARGIN_MIN_PRESSURE_M: i32 = 680;
/// Margin key, by node: the pressure head below its maximum (m).
pub const HYDROGEN_MARGIN_MAX_PRESSURE_M: i32 = 681;
/// Margin key, by link: the velocity below its maximum (m/s).
pub const HYDROGEN_MARGIN_MAX_VELOCITY_MS: i32 = 682;
/// Margin key, by node: a tank's last level above its first (m).
pub const HYDROGEN_MARGIN_TANK_LEVEL_M: i32 = 683;
/// Margin key, by link: the head loss of a pipe that is laid, below its maximum (m/km).
pub const HYDROGEN_MARGIN_MAX_GRADIENT_M_PER_KM: i32 = 684;
/// Margin key, by link: the greatest velocity of a pipe that is laid, above its minimum (m/s).
pub const HYDROGEN_MARGIN_MIN_VELOCITY_MS: i32 = 685;
/// Margin key, by link: the diameter of a pipe that is laid, above its minimum (m).
pub const HYDROGEN_MARGIN_MIN_DIAMETER_M: i32 = 686;
/// Margin key, by link: the pressure head on a pipe that is laid, below its rating (m).
pub const HYDROGEN_MARGIN_PRESSURE_RATING_M: i32 = 687;
/// Margin key, one for the network: the resilience above its minimum.
pub const HYDROGEN_MARGIN_MIN_RESILIENCE: i32 = 688;

pub(crate) const MARGIN_KEYS: usize =
    (HYDROGEN_MARGIN_MIN_RESILIENCE - HYDROGEN_MARGIN_MIN_PRESSURE_M + 1) as usize;

/// The key of a kind of limit. A test of the header fails if the core has a kind that is not here.
pub(crate) fn margin_key(limit: Limit) -> i32 {
    match limit {
        Limit::MinPressure(_) => HYDROGEN_MARGIN_MIN_PRESSURE_M,
        Limit::MaxPressure(_) => HYDROGEN_MARGIN_MAX_PRESSURE_M,
        Limit::MaxVelocity(_) => HYDROGEN_MARGIN_MAX_VELOCITY_MS,
        Limit::TankLevel(_) => HYDROGEN_MARGIN_TANK_LEVEL_M,
        Limit::MaxGradient(_) => HYDROGEN_MARGIN_MAX_GRADIENT_M_PER_KM,
        Limit::MinVelocity(_) => HYDROGEN_MARGIN_MIN_VELOCITY_MS,
        Limit::MinDiameter(_) => HYDROGEN_MARGIN_MIN_DIAMETER_M,
        Limit::PressureRating(_) => HYDROGEN_MARGIN_PRESSURE_RATING_M,
        Limit::Resilience => HYDROGEN_MARGIN_MIN_RESILIENCE,
        _ => HYDROGEN_NONE,
    }
}

/// Solves designs in every period and scenario, and checks them against a problem's limits.
pub struct CEvaluator {
    parent: &'static CProblem,
    batch: Batch<'static>,
    /// Room for the designs that are solved at once.
    sizes: &'static mut [Size],
}

impl Object for CEvaluator {
    const KIND: Kind = Kind::Evaluator;
}

impl CEvaluator {
    /// Reads a design into one of the places in `sizes`.
    unsafe fn read(&mut self, place: usize, design: *const i32, links: i32) -> Result {
        let (problem, length) = (&self.parent.problem, self.parent.links());
        let sizes = &mut self.sizes[place * length..][..length];
        self.parent.codec.read_sized(problem, (design, links), sizes)
    }

    unsafe fn take_up(&mut self, design: *const i32, links: i32) -> Result {
        self.read(0, design, links)?;
        Ok(self.batch.evaluator().set_design(&self.sizes[..self.parent.links()])?)
    }
}

/// The block that an evaluator needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_evaluator_size(
    problem: *const CProblem,
    bytes: *mut usize,
) -> i32 {
    handle::read(problem, |this, _| {
        let sizes = Block::bytes_for::<Size>(Batch::WIDTH * this.links());
        handle::size::<CEvaluator>(&[sizes, Batch::bytes_needed(&this.problem)], bytes)
    })
}

/// Makes an evaluator. Each thread needs its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_evaluator_init(
    memory: *mut c_void,
    bytes: usize,
    problem: *const CProblem,
    evaluator: *mut *mut CEvaluator,
) -> i32 {
    handle::guard(|| {
        let parent = handle::borrow(problem)?;
        handle::init(memory, bytes, Origin::Parent(problem.cast()), evaluator, |mut block| {
            let sizes = block.take(Batch::WIDTH * parent.links(), || Size::NONE)?;
            Ok(CEvaluator { parent, sizes, batch: Batch::new(block.rest(), &parent.problem)? })
        })
    })
}

/// Judges `count` designs, which follow each other in `designs` with `links` values each. For each
/// it gives the cost and the violation: the most by which any limit is missed, in that limit's unit;
/// 0 if feasible, infinite if the hydraulics have no solution. `resiliences` may be null; otherwise
/// it gets the least network resilience over time, or NaN without a solution. A design that is not
/// allowed ends the call, with those before it judged; hydrogen_error_location gives its index.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_evaluator_run(
    evaluator: *mut CEvaluator,
    designs: *const i32,
    links: i32,
    count: i32,
    costs: *mut f64,
    violations: *mut f64,
    resiliences: *mut f64,
) -> i32 {
    handle::update(evaluator, |this, base, report| {
        let (stride, count) = (pointers::count(links)?, pointers::count(count)?);
        at_least(links, this.parent.links())?;
        let designs = input(designs, stride.saturating_mul(count))?;
        let (costs, violations) = (outputs(costs, count)?, outputs(violations, count)?);
        let resiliences = outputs(resiliences, if resiliences.is_null() { 0 } else { count })?;
        // A design of no links would never be counted off.
        at_least(this.parent.links().min(1) as i32, 1)?;
        let mut done = 0;
        while done < count {
            let (mut ready, mut read) = (0, Ok(()));
            while ready < Batch::WIDTH.min(count - done) && read.is_ok() {
                read = this.read(ready, designs[(done + ready) * stride..].as_ptr(), links);
                ready += usize::from(read.is_ok());
            }
            let (sizes, wants_resilience) =
                (&this.sizes[..ready * this.parent.links()], !resiliences.is_empty());
            let mut write = |verdict: Verdict, resilience: f64| {
                costs[done].write(verdict.cost);
                violations[done].write(verdict.violation);
                resiliences.get_mut(done).map(|place| place.write(resilience));
                done += 1;
            };
            let judged = match wants_resilience {
                true => this.batch.evaluate_with_resilience(sizes, write),
                false => this.batch.evaluate(sizes, |verdict| write(verdict, f64::NAN)),
            };
            let checked = judged.map_err(Into::into).and(read);
            checked.inspect_err(|_| report.location = base.show(done))?;
        }
        Ok(())
    })
}

/// Gives, for every node or link, a design's least margin to one kind of limit over all periods and
/// scenarios. It is negative where the limit is missed, infinite where there is none, and minus
/// infinity everywhere if the hydraulics have no solution.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_evaluator_get_margins(
    evaluator: *mut CEvaluator,
    key: i32,
    design: *const i32,
    links: i32,
    margins: *mut f64,
    length: i32,
) -> i32 {
    handle::update(evaluator, |this, _, _| {
        let items = match key {
            HYDROGEN_MARGIN_MAX_VELOCITY_MS
            | HYDROGEN_MARGIN_MAX_GRADIENT_M_PER_KM..=HYDROGEN_MARGIN_PRESSURE_RATING_M => {
                this.parent.links()
            }
            HYDROGEN_MARGIN_MIN_RESILIENCE => 1,
            HYDROGEN_MARGIN_MIN_PRESSURE_M..=HYDROGEN_MARGIN_TANK_LEVEL_M => {
                this.parent.problem.network().nodes().len()
            }
            _ => return Err(BAD_KEY),
        };
        let margins = outputs(margins, at_least(length, items)?)?;
        this.take_up(design, links)?;
        margins.iter_mut().for_each(|margin| _ = margin.write(f64::INFINITY));
        let solved = this.batch.evaluator().inspect(|reading| {
            if margin_key(reading.limit) == key {
                let index = match reading.limit.element() {
                    Element::Node(index) | Element::Link(index) => index,
                    Element::Network => 0,
                };
                let least = margins[index].assume_init_mut();
                *least = least.min(reading.margin());
            }
        });
        if solved.is_err() {
            margins.iter_mut().for_each(|margin| _ = margin.write(f64::NEG_INFINITY));
        }
        Ok(())
    })
}
