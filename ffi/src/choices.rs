//! Pipes that are in the ground: what may be done with each, on what terms, and the options that
//! follow from that.

use crate::design::parallel_main;
use crate::handle::{self, Origin};
use crate::network::CNetwork;
use crate::problem::CProblem;
use crate::status::*;
use crate::value::{Coded, Field, IndexBase, Value};
use core::ffi::c_void;
use hydrogen_core::network::NetworkError;
use hydrogen_core::sizing::{Choices, PipeAction, Problem, Size};

/// Link key of a problem: what may be done with a pipe, as a sum of HYDROGEN_CHOICE_ constants. This
/// sets its role. It and the next four need HYDROGEN_ROOM_CHOICES, and must come before groups.
pub const HYDROGEN_LINK_CHOICES: i32 = 351;
/// Link key of a problem: the price list that a pipe is bought from. The default is the lowest.
pub const HYDROGEN_LINK_PRICE_LIST: i32 = 352;
/// Link key of a problem: multiplies every price of the pipe. Default 1.
pub const HYDROGEN_LINK_COST_FACTOR: i32 = 353;
/// Link key of a problem: the least diameter that may be laid there. Default 0.
pub const HYDROGEN_LINK_MIN_DIAMETER_M: i32 = 354;
/// Link key of a problem: the greatest diameter that may be laid there. Default infinite.
pub const HYDROGEN_LINK_MAX_DIAMETER_M: i32 = 355;
/// Link key of a problem, read only: how many options it has, besides being left out.
pub const HYDROGEN_LINK_OPTIONS: i32 = 356;

/// Option key: what is done, a HYDROGEN_CHOICE_ constant.
pub const HYDROGEN_OPTION_CHOICE: i32 = 660;
/// Option key: the pipe type that is laid, or HYDROGEN_NONE.
pub const HYDROGEN_OPTION_TYPE: i32 = 661;
/// Option key: the diameter of the pipe that is laid or relined; otherwise NaN.
pub const HYDROGEN_OPTION_DIAMETER_M: i32 = 662;
/// Option key: the roughness of that pipe; otherwise NaN.
pub const HYDROGEN_OPTION_ROUGHNESS: i32 = 663;
/// Option key: the cost, for the pipe's whole length.
pub const HYDROGEN_OPTION_COST: i32 = 664;

/// Choice: a pipe is laid on a route that has none.
pub const HYDROGEN_CHOICE_NEW: i32 = 1;
/// Choice: the pipe is not built, or is abandoned, at no cost.
pub const HYDROGEN_CHOICE_OMIT: i32 = 2;
/// Choice: the pipe stays as it is, at no cost.
pub const HYDROGEN_CHOICE_KEEP: i32 = 4;
/// Choice: another pipe takes its place.
pub const HYDROGEN_CHOICE_REPLACE: i32 = 8;
/// Choice: the pipe stays, and a main is laid beside it.
pub const HYDROGEN_CHOICE_PARALLEL: i32 = 16;
/// Choice: the pipe keeps its diameter, and gets the roughness of a relining.
pub const HYDROGEN_CHOICE_RELINE: i32 = 32;

impl Coded for PipeAction {
    const CODES: &'static [(i32, Self)] = &[
        (HYDROGEN_CHOICE_NEW, PipeAction::New),
        (HYDROGEN_CHOICE_OMIT, PipeAction::Omit),
        (HYDROGEN_CHOICE_KEEP, PipeAction::Keep),
        (HYDROGEN_CHOICE_REPLACE, PipeAction::Replace),
        (HYDROGEN_CHOICE_PARALLEL, PipeAction::Parallel),
        (HYDROGEN_CHOICE_RELINE, PipeAction::Reline),
    ];
}

fn sum_of_codes(choices: &Choices) -> i32 {
    PipeAction::ALL.iter().copied().filter(|&action| choices.allows(action)).map(Coded::code).sum()
}

/// The same terms, with the actions whose codes add up to `sum`.
fn with_actions(old: &Choices, sum: i32) -> Result<Choices> {
    let mut new = Choices::new(PipeAction::ALL.iter().copied().filter(|it| sum & it.code() != 0));
    if sum == 0 || sum_of_codes(&new) != sum {
        return Err(Error::bad_value("the value must be a sum of HYDROGEN_CHOICE_ constants"));
    }
    (new.price_list, new.cost_factor) = (old.price_list, old.cost_factor);
    (new.min_diameter_m, new.max_diameter_m) = (old.min_diameter_m, old.max_diameter_m);
    Ok(new)
}

fn field(choices: &mut Choices, key: i32) -> Result<&mut dyn Field> {
    Ok(match key {
        HYDROGEN_LINK_PRICE_LIST => &mut choices.price_list,
        HYDROGEN_LINK_COST_FACTOR => &mut choices.cost_factor,
        HYDROGEN_LINK_MIN_DIAMETER_M => &mut choices.min_diameter_m,
        HYDROGEN_LINK_MAX_DIAMETER_M => &mut choices.max_diameter_m,
        _ => return Err(BAD_KEY),
    })
}

pub(crate) fn set(
    problem: &mut Problem,
    key: i32,
    link: i32,
    value: f64,
    base: IndexBase,
) -> Result {
    let link = base.within(link, problem.network().links().len(), "link")?;
    let (mut choices, value) = (problem.choices(link), Value::Real(value));
    match key {
        HYDROGEN_LINK_CHOICES => choices = with_actions(&choices, value.int()?)?,
        _ => field(&mut choices, key)?.set(value, base)?,
    }
    Ok(problem.set_choices(link, &choices)?)
}

fn option_count(problem: &Problem, link: usize) -> usize {
    problem.options(link).filter(|&(size, _)| size != Size::NONE).count()
}

pub(crate) fn get(problem: &Problem, key: i32, link: usize, base: IndexBase) -> Result<f64> {
    Ok(match key {
        HYDROGEN_LINK_CHOICES => sum_of_codes(&problem.choices(link)).into(),
        HYDROGEN_LINK_OPTIONS => option_count(problem, link) as f64,
        _ => field(&mut problem.choices(link), key)?.get(base).real(),
    })
}

pub(crate) fn option_value(
    problem: &Problem,
    key: i32,
    (link, size): (usize, Size),
    base: IndexBase,
) -> Result<f64> {
    let option = problem.option(link, size);
    Ok(match key {
        HYDROGEN_OPTION_CHOICE => option.action.code().into(),
        HYDROGEN_OPTION_TYPE => base.show(problem.catalogue().row(option.catalogue_size)).into(),
        HYDROGEN_OPTION_DIAMETER_M => option.pipe.map_or(f64::NAN, |pipe| pipe.diameter_m),
        HYDROGEN_OPTION_ROUGHNESS => option.pipe.map_or(f64::NAN, |pipe| pipe.roughness),
        HYDROGEN_OPTION_COST => option.cost,
        _ => return Err(BAD_KEY),
    })
}

/// Reads a HYDROGEN_OPTION_ key for `count` of a link's options, starting at index `first`. That
/// index is what a design holds. Options are renumbered by a change to the link's choices, terms or
/// group, or to HYDROGEN_PROBLEM_MIN_DIAMETER_M. Without choices, they are the pipe types.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_get_options(
    problem: *const CProblem,
    key: i32,
    link: i32,
    first: i32,
    count: i32,
    values: *mut f64,
) -> i32 {
    handle::read(problem, |this @ CProblem { problem, codec, .. }, base| {
        let link = base.within(link, this.links(), "link")?;
        base.fill((first, count, values), option_count(problem, link), |index| {
            option_value(problem, key, (link, codec.size(problem, link, base.show(index))?), base)
        })
    })
}

/// The block that hydrogen_problem_apply needs for the same design.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_apply_size(
    problem: *const CProblem,
    design: *const i32,
    links: i32,
    bytes: *mut usize,
) -> i32 {
    handle::read(problem, |this @ CProblem { problem, .. }, _| {
        let size = this.sizes(design, links)?;
        let mains = |link| parallel_main(problem, link, size(link));
        handle::size::<CNetwork>(&[problem.network().bytes_with_parallel_mains(&mains)], bytes)
    })
}

/// Makes a copy of the problem's network as `design` would build it, to solve, study or write.
/// Every item keeps its index, and the parallel mains follow in the order of their pipes. The copy
/// depends on nothing, and has no room for more items.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_apply(
    memory: *mut c_void,
    bytes: usize,
    problem: *const CProblem,
    design: *const i32,
    links: i32,
    network: *mut *mut CNetwork,
) -> i32 {
    handle::guard(|| {
        let (this, origin) = (handle::borrow(problem)?, Origin::Snapshot(problem.cast()));
        handle::init(memory, bytes, origin, network, |block| {
            let (problem, size) = (&this.problem, this.sizes(design, links)?);
            let mains = |link| parallel_main(problem, link, size(link));
            let mut copy = match problem.network().with_parallel_mains(block.rest(), &mains) {
                Err(NetworkError::Full) => return Err(Error::Status(HYDROGEN_ERROR_SMALL_BLOCK)),
                copied => copied?,
            };
            for link in problem.sized_links() {
                if let Some(sized) = problem.sized_link(link, size(link)) {
                    copy.set_link(link, sized)?;
                }
            }
            Ok(CNetwork::whole(copy))
        })
    })
}
