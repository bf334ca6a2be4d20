//! Making a problem that has price lists, ratings and relinings, or room for scenarios and choices.

use crate::block::Block;
use crate::handle::{self, Origin};
use crate::pointers::{self, input};
use crate::problem::CProblem;
use crate::skeleton::CSkeleton;
use crate::status::*;
use crate::value::Value;
use core::ffi::c_void;
use hydrogen_core::sizing::{Catalogue, PipeType, Problem, ProblemCapacity, Size, Terms};

/// Place in a problem's capacity: the scenarios, one for each fire, outage and load case.
pub const HYDROGEN_ROOM_SCENARIOS: i32 = 0;
/// Place in a problem's capacity: the flows that they draw, in all.
pub const HYDROGEN_ROOM_DRAWS: i32 = 1;
/// Place in a problem's capacity: the links that they close, in all.
pub const HYDROGEN_ROOM_CLOSURES: i32 = 2;
/// Place in a problem's capacity: above 0 if pipes have choices. Price lists or ratings imply it.
pub const HYDROGEN_ROOM_CHOICES: i32 = 3;

/// The columns that every pipe type and relining has.
const PIPE_COLUMNS: usize = 3;
/// With a price list and a rating.
const ALL_COLUMNS: usize = 5;

unsafe fn read_capacity(counts: *const i32, length: i32) -> Result<ProblemCapacity> {
    let mut capacity = ProblemCapacity::default();
    for (place, &count) in (0..).zip(input(counts, pointers::count(length)?)?) {
        let count = pointers::count(count)?;
        match place {
            HYDROGEN_ROOM_SCENARIOS => capacity.scenarios = count,
            HYDROGEN_ROOM_DRAWS => capacity.draws = count,
            HYDROGEN_ROOM_CLOSURES => capacity.closures = count,
            HYDROGEN_ROOM_CHOICES => capacity.has_choices = count > 0,
            _ => return Err(BAD_KEY),
        }
    }
    Ok(capacity)
}

unsafe fn rows<'a>(
    table: *const f64,
    columns: usize,
    count: i32,
) -> Result<impl Iterator<Item = (PipeType, &'a [f64])>> {
    let values = input(table, pointers::count(count)?.saturating_mul(columns))?;
    Ok(values.chunks_exact(columns).map(|row| {
        let pipe = PipeType { diameter_m: row[0], roughness: row[1], cost_per_m: row[2] };
        (pipe, &row[PIPE_COLUMNS..])
    }))
}

/// Fills an empty catalogue from the caller's tables.
unsafe fn fill_catalogue(
    catalogue: &mut Catalogue,
    skeleton: &CSkeleton,
    (types, columns, type_count): (*const f64, i32, i32),
    (relinings, relining_count): (*const f64, i32),
) -> Result {
    if type_count == 0 {
        catalogue.add_built_in(skeleton.0.network().options().head_loss)?;
    } else if !(PIPE_COLUMNS..=ALL_COLUMNS).contains(&(columns as usize)) {
        return Err(Error::bad_value("a pipe type must have 3, 4 or 5 columns"));
    } else {
        for (pipe, rest) in rows(types, columns as usize, type_count)? {
            let mut terms = Terms::default();
            terms.price_list = rest.first().map_or(Ok(0), |&list| Value::Real(list).int())?;
            terms.rating_m = rest.get(1).copied().unwrap_or(terms.rating_m);
            catalogue.add_with_terms(pipe, terms)?;
        }
    }
    let mut relinings = rows(relinings, PIPE_COLUMNS, relining_count)?;
    Ok(relinings.try_for_each(|(relined, _)| catalogue.add_relining(relined))?)
}

/// The block that hydrogen_problem_init_with needs for the same tables and capacity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_size_with(
    skeleton: *const CSkeleton,
    types: *const f64,
    columns: i32,
    type_count: i32,
    relinings: *const f64,
    relining_count: i32,
    capacity: *const i32,
    length: i32,
    bytes: *mut usize,
) -> i32 {
    handle::read(skeleton, |this, _| {
        let mut catalogue = Catalogue::new();
        fill_catalogue(
            &mut catalogue,
            this,
            (types, columns, type_count),
            (relinings, relining_count),
        )?;
        let buffers = [
            Block::bytes_for::<Catalogue>(1),
            Block::bytes_for::<Size>(this.0.network().links().len()),
            Problem::bytes_needed_for(&this.0, &catalogue, &read_capacity(capacity, length)?),
        ];
        handle::size::<CProblem>(&buffers, bytes)
    })
}

/// Like hydrogen_problem_init, for any problem. `types` has a row of `columns` values for each of up
/// to 254 pipe types, one row after another: diameter, roughness, cost of a metre and, if there are
/// 4 or 5 columns, price list and pressure rating. Each row of `relinings`, up to 64, has 3 values:
/// a diameter, the roughness that a pipe of it gets, and the cost of a metre.
/// `capacity[HYDROGEN_ROOM_SCENARIOS]` is the most scenarios, and so on; places beyond `length`
/// are 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_init_with(
    memory: *mut c_void,
    bytes: usize,
    skeleton: *const CSkeleton,
    types: *const f64,
    columns: i32,
    type_count: i32,
    relinings: *const f64,
    relining_count: i32,
    capacity: *const i32,
    length: i32,
    problem: *mut *mut CProblem,
) -> i32 {
    handle::guard(|| {
        let parent = handle::borrow(skeleton)?;
        handle::init(memory, bytes, Origin::Parent(skeleton.cast()), problem, |mut block| {
            let (catalogue, capacity) =
                (block.take(1, Catalogue::new)?, read_capacity(capacity, length)?);
            let catalogue = &mut catalogue[0];
            fill_catalogue(
                catalogue,
                parent,
                (types, columns, type_count),
                (relinings, relining_count),
            )?;
            let scratch = block.take(parent.0.network().links().len(), || Size::NONE)?;
            let problem = Problem::with_capacity(block.rest(), &parent.0, catalogue, &capacity)?;
            Ok(CProblem::new(problem, scratch, handle::index_base(skeleton)))
        })
    })
}
