//! `hydrogen_problem`: the catalogue, what is to be decided, and the limits.

use crate::block::Block;
#[cfg(feature = "choices")]
use crate::choices::{self, *};
use crate::design::Codec;
use crate::handle::{self, Kind, Object, Origin};
use crate::network::link_value;
use crate::pointers::{self, at_least, input, output};
#[cfg(feature = "devices")]
use crate::pumping;
#[cfg(feature = "scenarios")]
use crate::scenarios::*;
use crate::search::AllSettings;
use crate::skeleton::CSkeleton;
use crate::status::*;
use crate::value::{Coded, Field, IndexBase, Value};
use core::cell::Cell;
use core::ffi::c_void;
#[cfg(feature = "devices")]
use hydrogen_core::sizing::EnergyTerms;
use hydrogen_core::sizing::{Catalogue, Limits, PipeType, Problem, Role, Size};

/// Problem key: the least pressure head at junctions without their own. Default 30.
pub const HYDROGEN_PROBLEM_MIN_PRESSURE_M: i32 = 600;
/// Problem key: the greatest pressure head at junctions without their own. Default infinite.
pub const HYDROGEN_PROBLEM_MAX_PRESSURE_M: i32 = 601;
/// Problem key: the greatest velocity in any pipe, fixed ones too. Default infinite.
pub const HYDROGEN_PROBLEM_MAX_VELOCITY_MS: i32 = 602;
/// Problem key: 1 spares junctions without demand, such as pump suctions, from the minimum.
pub const HYDROGEN_PROBLEM_DEMAND_NODES_ONLY: i32 = 603;
/// Problem key: 1 makes tanks end no lower than they began.
pub const HYDROGEN_PROBLEM_TANKS_RECOVER: i32 = 604;
/// Problem key: the least network resilience (Prasad and Park 2004), 0 to 1. NaN until set.
pub const HYDROGEN_PROBLEM_MIN_RESILIENCE: i32 = 605;
/// Problem key: how long the limits must hold. The default is the network's duration.
pub const HYDROGEN_PROBLEM_DURATION_S: i32 = 606;
/// Problem key: multiplies every demand, for growth or a peak. Default 1.
pub const HYDROGEN_PROBLEM_DEMAND_FACTOR: i32 = 607;
/// Problem key: the least diameter of the pipes that are laid. Default 0.
pub const HYDROGEN_PROBLEM_MIN_DIAMETER_M: i32 = 608;
/// Problem key: the greatest head loss in the pipes that are laid. Default infinite.
pub const HYDROGEN_PROBLEM_MAX_GRADIENT_M_PER_KM: i32 = 609;
/// Problem key: what each pipe that is laid must reach at its greatest flow. Default 0.
pub const HYDROGEN_PROBLEM_MIN_VELOCITY_MS: i32 = 610;
/// Problem key: 1 spares the pipes that stay in the ground from every greatest velocity.
pub const HYDROGEN_PROBLEM_NEW_PIPES_ONLY: i32 = 611;
/// Problem key, read only: the number of pipe types in the catalogue.
pub const HYDROGEN_PROBLEM_TYPES: i32 = 620;

/// Node key of a problem: the least pressure head at a junction. Reads as the limit in force.
pub const HYDROGEN_NODE_MIN_PRESSURE_M: i32 = 250;
/// Node key of a problem: the greatest pressure head at a junction. Reads as the limit in force.
pub const HYDROGEN_NODE_MAX_PRESSURE_M: i32 = 251;
/// Link key of a problem: HYDROGEN_SIZED, as every pipe is at first, or one of its fellows.
pub const HYDROGEN_LINK_ROLE: i32 = 350;

/// Pipe type key, read only: the inside diameter.
pub const HYDROGEN_TYPE_DIAMETER_M: i32 = 650;
/// Pipe type key, read only: the roughness, in the terms of the network's head loss formula.
pub const HYDROGEN_TYPE_ROUGHNESS: i32 = 651;
/// Pipe type key, read only: the price of a metre.
pub const HYDROGEN_TYPE_COST_PER_M: i32 = 652;
/// Pipe type key, read only: the price list that it is in, a whole number from 0.
pub const HYDROGEN_TYPE_PRICE_LIST: i32 = 653;
/// Pipe type key, read only: the greatest pressure head that it may bear, at rest or running.
pub const HYDROGEN_TYPE_RATING_M: i32 = 654;

/// Role of a link: it keeps its size and costs nothing. Pumps and valves always do.
pub const HYDROGEN_FIXED: i32 = 0;
/// Role of a link: it gets a type from the catalogue.
pub const HYDROGEN_SIZED: i32 = 1;
/// Role of a link: it gets a type, or is left unbuilt at no cost.
pub const HYDROGEN_OPTIONAL: i32 = 2;

/// The most pipe types for hydrogen_problem_init. hydrogen_problem_init_with takes more.
pub const HYDROGEN_MAX_TYPES: i32 = 64;
const _: () = assert!(HYDROGEN_MAX_TYPES as usize <= Catalogue::MAX_TYPES);

impl Coded for Role {
    const CODES: &'static [(i32, Self)] = &[
        (HYDROGEN_FIXED, Self::Fixed),
        (HYDROGEN_SIZED, Self::Sized),
        (HYDROGEN_OPTIONAL, Self::Optional),
    ];
}

/// A network to be sized. A design for it is an array with one value for each link: the index of a
/// pipe type, or HYDROGEN_NONE for a fixed link or an optional pipe that is not built. If pipes have
/// choices, the index is that of one of the link's own options: see hydrogen_problem_get_options.
pub struct CProblem {
    pub(crate) problem: Problem<'static>,
    pub(crate) codec: Codec,
    /// These two change while searches and evaluators borrow the problem.
    pub(crate) settings: Cell<AllSettings>,
    scratch: *mut [Size],
    /// Kept here too, since they may be set before the years that put them in force.
    #[cfg(feature = "devices")]
    pub(crate) energy: EnergyTerms,
}

impl Object for CProblem {
    const KIND: Kind = Kind::Problem;
}

fn field(limits: &mut Limits, key: i32) -> Option<&mut dyn Field> {
    Some(match key {
        HYDROGEN_PROBLEM_MIN_PRESSURE_M => &mut limits.min_pressure_m,
        HYDROGEN_PROBLEM_MAX_PRESSURE_M => &mut limits.max_pressure_m,
        HYDROGEN_PROBLEM_MAX_VELOCITY_MS => &mut limits.max_velocity_ms,
        HYDROGEN_PROBLEM_DEMAND_NODES_ONLY => &mut limits.demand_nodes_only,
        HYDROGEN_PROBLEM_TANKS_RECOVER => &mut limits.tanks_recover,
        HYDROGEN_PROBLEM_MIN_RESILIENCE => &mut limits.min_resilience,
        HYDROGEN_PROBLEM_DURATION_S => &mut limits.duration_s,
        HYDROGEN_PROBLEM_DEMAND_FACTOR if cfg!(feature = "scenarios") => &mut limits.demand_factor,
        _ if !cfg!(feature = "choices") => return None,
        HYDROGEN_PROBLEM_MIN_DIAMETER_M => &mut limits.min_diameter_m,
        HYDROGEN_PROBLEM_MAX_GRADIENT_M_PER_KM => &mut limits.max_gradient_m_per_km,
        HYDROGEN_PROBLEM_MIN_VELOCITY_MS => &mut limits.min_velocity_ms,
        HYDROGEN_PROBLEM_NEW_PIPES_ONLY => &mut limits.new_pipes_only,
        _ => return None,
    })
}

impl CProblem {
    #[inline(always)]
    pub(crate) fn new(problem: Problem<'static>, scratch: *mut [Size], base: IndexBase) -> Self {
        Self {
            codec: Codec::new(problem.catalogue(), base),
            settings: Cell::default(),
            scratch,
            problem,
            #[cfg(feature = "devices")]
            energy: EnergyTerms::new(0.0),
        }
    }

    pub(crate) fn links(&self) -> usize {
        self.scratch.len()
    }

    /// Checks a design, and gives the size of each link.
    pub(crate) unsafe fn sizes(
        &self,
        design: *const i32,
        links: i32,
    ) -> Result<impl Fn(usize) -> Size> {
        let design = input(design, at_least(links, self.links())?)?;
        let size = move |link: usize| self.codec.size(&self.problem, link, design[link]);
        (0..design.len()).try_for_each(|link| size(link).map(drop))?;
        Ok(move |link| size(link).unwrap_or(Size::NONE))
    }

    fn get(&self, key: i32, base: IndexBase) -> Result<Value> {
        match field(&mut { *self.problem.limits() }, key) {
            Some(field) => Ok(field.get(base)),
            None if key == HYDROGEN_PROBLEM_TYPES => {
                Ok(self.problem.catalogue().sizes().len().get(base))
            }
            #[cfg(feature = "scenarios")]
            None if key == HYDROGEN_PROBLEM_SCENARIOS => {
                Ok(self.problem.scenario_count().get(base))
            }
            #[cfg(feature = "devices")]
            None if pumping::has_key(key) => pumping::get(self, key, base),
            None => self.settings.get().get(key, base),
        }
    }
}

unsafe fn set(problem: *mut CProblem, key: i32, value: Value) -> i32 {
    #[cfg(feature = "devices")]
    if pumping::has_key(key) {
        return handle::edit(problem, |this, base| pumping::set(this, key, value, base));
    }
    handle::attempt(problem, |object, base, _| {
        let mut limits = *(*object).problem.limits();
        // A search copies its settings, so it outlives a change to them.
        let Some(field) = field(&mut limits, key) else {
            let settings = &(*object).settings;
            return settings.get().with(key, value, base).map(|changed| settings.set(changed));
        };
        field.set(value, base)?;
        handle::edit_copy(problem, object, |this| Ok(this.problem.set_limits(limits)?))
    })
}

/// Fills an empty catalogue with `types` types, or with the built-in ones.
#[inline(never)]
fn stock(
    catalogue: &mut Catalogue,
    skeleton: &CSkeleton,
    types: usize,
    pipe: &dyn Fn(usize) -> PipeType,
) -> Result {
    // The catalogue of a build without choices holds no more anyway.
    if cfg!(feature = "choices") && types > HYDROGEN_MAX_TYPES as usize {
        return Err(Error::Status(HYDROGEN_ERROR_FULL));
    }
    if types == 0 {
        catalogue.add_built_in(skeleton.0.network().options().head_loss)?;
    }
    Ok((0..types).try_for_each(|row| catalogue.add(pipe(row)))?)
}

/// The block that a problem needs, with the `types` and `extra_flows` of hydrogen_problem_init.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_size(
    skeleton: *const CSkeleton,
    types: i32,
    extra_flows: i32,
    bytes: *mut usize,
) -> i32 {
    handle::read(skeleton, |this, _| {
        let mut catalogue = Catalogue::new();
        let any = |_| PipeType { diameter_m: 1.0, roughness: 1.0, cost_per_m: 1.0 };
        stock(&mut catalogue, this, pointers::count(types)?, &any)?;
        let buffers = [
            Block::bytes_for::<Catalogue>(1),
            Block::bytes_for::<Size>(this.0.network().links().len()),
            Problem::bytes_needed(&this.0, &catalogue, pointers::count(extra_flows)?),
        ];
        handle::size::<CProblem>(&buffers, bytes)
    })
}

/// Makes the problem of sizing every pipe for 30 m. The three arrays list `types` pipe types in any
/// order; 0 types takes the built-in catalogue, whose prices are illustrative. `extra_flows` is the
/// room for load cases, in flows over all of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_init(
    memory: *mut c_void,
    bytes: usize,
    skeleton: *const CSkeleton,
    diameters_m: *const f64,
    roughnesses: *const f64,
    costs_per_m: *const f64,
    types: i32,
    extra_flows: i32,
    problem: *mut *mut CProblem,
) -> i32 {
    handle::guard(|| {
        let parent = handle::borrow(skeleton)?;
        handle::init(memory, bytes, Origin::Parent(skeleton.cast()), problem, |mut block| {
            let (types, extra_flows) = (pointers::count(types)?, pointers::count(extra_flows)?);
            let (diameters_m, roughnesses) =
                (input(diameters_m, types)?, input(roughnesses, types)?);
            let costs_per_m = input(costs_per_m, types)?;
            let pipe = |row: usize| PipeType {
                diameter_m: diameters_m[row],
                roughness: roughnesses[row],
                cost_per_m: costs_per_m[row],
            };
            let catalogue = &mut block.take(1, Catalogue::new)?[0];
            stock(catalogue, parent, types, &pipe)?;
            let scratch = block.take(parent.0.network().links().len(), || Size::NONE)?;
            let problem = Problem::new(block.rest(), &parent.0, catalogue, extra_flows)?;
            Ok(CProblem::new(problem, scratch, handle::index_base(skeleton)))
        })
    })
}

/// Sets a problem's node or link key for one item.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_set_value(
    problem: *mut CProblem,
    key: i32,
    index: i32,
    value: f64,
) -> i32 {
    handle::edit(problem, |CProblem { problem, .. }, base| match key {
        HYDROGEN_LINK_ROLE => {
            Ok(problem.set_role(base.index(index), Role::decode(Value::Real(value).int()?)?)?)
        }
        HYDROGEN_NODE_MIN_PRESSURE_M | HYDROGEN_NODE_MAX_PRESSURE_M => {
            let node = base.within(index, problem.network().nodes().len(), "junction")?;
            let mut own = problem.own_pressures_m(node);
            own[usize::from(key == HYDROGEN_NODE_MAX_PRESSURE_M)].set(Value::Real(value), base)?;
            Ok(problem.set_pressures_m(node, own[0], own[1])?)
        }
        #[cfg(feature = "choices")]
        HYDROGEN_LINK_CHOICES..=HYDROGEN_LINK_MAX_DIAMETER_M => {
            choices::set(problem, key, index, value, base)
        }
        _ => Err(BAD_KEY),
    })
}

/// Reads a problem's node, link or pipe type key for `count` items, starting at index `first`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_get_values(
    problem: *const CProblem,
    key: i32,
    first: i32,
    count: i32,
    values: *mut f64,
) -> i32 {
    handle::read(problem, |this @ CProblem { problem, .. }, base| {
        let (range, catalogue) = ((first, count, values), problem.catalogue());
        match key {
            HYDROGEN_NODE_MIN_PRESSURE_M | HYDROGEN_NODE_MAX_PRESSURE_M => {
                let (nodes, side) = (problem.network().nodes(), key - HYDROGEN_NODE_MIN_PRESSURE_M);
                base.fill(range, nodes.len(), |node| Ok(problem.pressures_m(node)[side as usize]))
            }
            HYDROGEN_LINK_ROLE => {
                base.fill(range, this.links(), |link| Ok(problem.role(link).code().into()))
            }
            HYDROGEN_TYPE_DIAMETER_M..=HYDROGEN_TYPE_COST_PER_M => {
                base.fill(range, catalogue.sizes().len(), |row| {
                    let pipe = catalogue.size_of_row(row).and_then(|size| catalogue.get(size));
                    let pipe = pipe.ok_or(Error::no_such("pipe type"))?;
                    let values = [pipe.diameter_m, pipe.roughness, pipe.cost_per_m];
                    Ok(values[(key - HYDROGEN_TYPE_DIAMETER_M) as usize])
                })
            }
            #[cfg(feature = "choices")]
            HYDROGEN_TYPE_PRICE_LIST | HYDROGEN_TYPE_RATING_M => {
                base.fill(range, catalogue.sizes().len(), |row| {
                    let terms = catalogue.terms(catalogue.size_of_row(row).unwrap_or(Size::NONE));
                    Ok(if key == HYDROGEN_TYPE_RATING_M {
                        terms.rating_m
                    } else {
                        terms.price_list.into()
                    })
                })
            }
            #[cfg(feature = "choices")]
            HYDROGEN_LINK_CHOICES..=HYDROGEN_LINK_OPTIONS => {
                base.fill(range, this.links(), |link| choices::get(problem, key, link, base))
            }
            #[cfg(feature = "scenarios")]
            HYDROGEN_NODE_HAS_DEMAND => {
                let consumers =
                    hydrogen_core::analysis::consumers(problem.network()).map(|node| (node, 1.0));
                base.fill(range, problem.network().nodes().len(), crate::value::sparse(consumers))
            }
            _ => Err(BAD_KEY),
        }
    })
}

/// Makes two pipes, and all that are grouped with either, share one type. Set their roles first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_group(
    problem: *mut CProblem,
    first_link: i32,
    second_link: i32,
) -> i32 {
    handle::edit(problem, |this, base| {
        Ok(this.problem.group(base.index(first_link), base.index(second_link))?)
    })
}

/// Adds a load case, such as a fire, that draws `count` flows at junctions on top of the period of
/// greatest demand. Its one limit is `min_pressure_m`, there and wherever else a minimum holds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_add_load_case(
    problem: *mut CProblem,
    min_pressure_m: f64,
    nodes: *const i32,
    flows_m3s: *const f64,
    count: i32,
) -> i32 {
    handle::edit(problem, |this, base| {
        let count = pointers::count(count)?;
        let nodes = input(nodes, count)?.iter().map(|&node| base.index(node));
        let flows = nodes.zip(input(flows_m3s, count)?.iter().copied());
        Ok(this.problem.add_load_case(min_pressure_m, flows).map(drop)?)
    })
}

/// Gives the design that the network itself has. A pipe that can be neither kept nor bought gets the
/// next larger type and a group its largest; `changed` counts the pipes that this altered.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_get_network_design(
    problem: *mut CProblem,
    design: *mut i32,
    links: i32,
    changed: *mut i32,
) -> i32 {
    handle::attempt(problem, |this, _, _| {
        let (this, sizes) = (&*this, &mut *(*this).scratch);
        let (changed, count) = (output(changed)?, this.problem.network_design(sizes));
        this.codec.write(&this.problem, sizes, (design, links))?;
        changed.write(count as i32);
        Ok(())
    })
}

/// Reads a link key of the network, such as HYDROGEN_LINK_DIAMETER_M, for every link as `design`
/// would build it. A pipe that is not built is HYDROGEN_CLOSED, and keeps its diameter. Or reads
/// a HYDROGEN_OPTION_ key, which says what is done with each link and what is laid beside it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_get_sized_values(
    problem: *const CProblem,
    key: i32,
    design: *const i32,
    links: i32,
    values: *mut f64,
) -> i32 {
    handle::read(problem, |this, base| {
        let (size, own) = (this.sizes(design, links)?, this.problem.network().links());
        base.fill((base.show(0), own.len() as i32, values), own.len(), |link| {
            #[cfg(feature = "choices")]
            if key >= HYDROGEN_OPTION_CHOICE {
                return choices::option_value(&this.problem, key, (link, size(link)), base);
            }
            let sized = this.problem.sized_link(link, size(link));
            Ok(link_value(sized.unwrap_or(own[link]), key, base)?.real())
        })
    })
}

/// Sets a HYDROGEN_PROBLEM_ or HYDROGEN_SETTING_ key to a whole number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_set_int(
    problem: *mut CProblem,
    key: i32,
    value: i64,
) -> i32 {
    set(problem, key, Value::Int(value))
}

/// Sets a HYDROGEN_PROBLEM_ or HYDROGEN_SETTING_ key to a real number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_set_real(
    problem: *mut CProblem,
    key: i32,
    value: f64,
) -> i32 {
    set(problem, key, Value::Real(value))
}

/// Reads a HYDROGEN_PROBLEM_ or HYDROGEN_SETTING_ key as a whole number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_get_int(
    problem: *const CProblem,
    key: i32,
    value: *mut i64,
) -> i32 {
    handle::read(problem, |this, base| this.get(key, base)?.put_int(value))
}

/// Reads a HYDROGEN_PROBLEM_ or HYDROGEN_SETTING_ key as a real number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_get_real(
    problem: *const CProblem,
    key: i32,
    value: *mut f64,
) -> i32 {
    handle::read(problem, |this, base| this.get(key, base)?.put_real(value))
}
