//! `hydrogen_network`: its block, and its items by kind and ID.

mod build;
#[cfg(feature = "devices")]
mod losses;
mod operation;
mod options;
mod text;
mod values;

pub use build::*;
#[cfg(feature = "devices")]
pub use losses::*;
pub use operation::*;
pub use options::*;
pub use text::*;
pub use values::*;

use crate::handle::{self, Kind, Object, Origin};
use crate::pointers::{self, Text, input, output, outputs, string, write_text};
use crate::status::*;
use core::ffi::{c_char, c_void};
use hydrogen_core::network::{Capacity, Network};

/// Item: a junction, reservoir or tank. The items also number the places of a capacity array.
pub const HYDROGEN_ITEM_NODE: i32 = 0;
/// Item: a pipe, pump or valve.
pub const HYDROGEN_ITEM_LINK: i32 = 1;
/// Item: a node that is a tank.
pub const HYDROGEN_ITEM_TANK: i32 = 2;
/// Item: a demand category. A capacity of 0 means one for each node.
pub const HYDROGEN_ITEM_DEMAND: i32 = 3;
/// Item: a time pattern.
pub const HYDROGEN_ITEM_PATTERN: i32 = 4;
/// Item: a factor of any pattern.
pub const HYDROGEN_ITEM_FACTOR: i32 = 5;
/// Item: a curve.
pub const HYDROGEN_ITEM_CURVE: i32 = 6;
/// Item: a point of any curve.
pub const HYDROGEN_ITEM_POINT: i32 = 7;
/// Item: a simple control.
pub const HYDROGEN_ITEM_CONTROL: i32 = 8;
/// Item: a rule.
pub const HYDROGEN_ITEM_RULE: i32 = 9;
/// Item: a premise of any rule.
pub const HYDROGEN_ITEM_PREMISE: i32 = 10;
/// Item: an action of any rule.
pub const HYDROGEN_ITEM_ACTION: i32 = 11;
/// Item: a bend in the drawing of a link.
pub const HYDROGEN_ITEM_VERTEX: i32 = 12;
/// Item: a byte of an ID or the title. A capacity of 0 means 32 for each ID, and 256.
pub const HYDROGEN_ITEM_TEXT_BYTE: i32 = 13;
/// The length of a capacity array with a place for each item above. A longer one has the next two.
pub const HYDROGEN_CAPACITY_LENGTH: i32 = 14;
/// Item: a pipe that leaks. Any capacity above 0 makes room for all.
pub const HYDROGEN_ITEM_LEAK: i32 = 14;
/// Item: a pump with an efficiency curve or a tariff of its own. Likewise.
pub const HYDROGEN_ITEM_PUMP_ENERGY: i32 = 15;
/// Item, only for hydrogen_network_get_id: the main that a design may lay beside the link at an index.
pub const HYDROGEN_ITEM_PARALLEL_MAIN: i32 = 99;

/// A water distribution network: what an EPANET file says about hydraulics, in SI units.
pub struct CNetwork {
    pub(crate) network: Network<'static>,
    /// What it takes to start `network` afresh, unless that was read from text.
    blank: Option<(Capacity, *mut [u8])>,
}

impl Object for CNetwork {
    const KIND: Kind = Kind::Network;
}

impl CNetwork {
    /// A network that was made in one piece.
    pub(crate) fn whole(network: Network<'static>) -> Self {
        Self { network, blank: None }
    }

    /// Runs `fill` on an empty network, and leaves it empty if that fails.
    pub(crate) unsafe fn fill(
        handle: *mut Self,
        object: *mut Self,
        fill: impl FnOnce(&mut Network<'static>) -> Result,
    ) -> Result {
        let network = &(*object).network;
        let items = network.nodes().len() + network.pattern_count() + network.curve_count();
        let blank = (*object).blank.filter(|_| items == 0);
        let (capacity, buffers) = blank.ok_or(Error::out_of_order("the network must be empty"))?;
        handle::restamp(handle);
        // With its children stale, nothing borrows it.
        let filled = fill(&mut (*object).network);
        if filled.is_err() {
            (*object).clear(&capacity, buffers)?;
        }
        filled
    }

    /// Not inlined, so that the new network is not on the stack while `fill` runs.
    #[inline(never)]
    unsafe fn clear(&mut self, capacity: &Capacity, buffers: *mut [u8]) -> Result {
        self.network = Network::new(&mut *buffers, capacity)?;
        Ok(())
    }
}

/// In the order of the `HYDROGEN_ITEM_` constants.
fn places(capacity: &mut Capacity) -> [&mut usize; HYDROGEN_CAPACITY_LENGTH as usize] {
    [
        &mut capacity.nodes,
        &mut capacity.links,
        &mut capacity.tanks,
        &mut capacity.demands,
        &mut capacity.patterns,
        &mut capacity.pattern_factors,
        &mut capacity.curves,
        &mut capacity.curve_points,
        &mut capacity.controls,
        &mut capacity.rules,
        &mut capacity.premises,
        &mut capacity.actions,
        &mut capacity.vertices,
        &mut capacity.text_bytes,
    ]
}

unsafe fn get_capacity(counts: *const i32, length: i32) -> Result<Capacity> {
    let mut capacity = Capacity::default();
    for (item, &count) in input(counts, pointers::count(length)?)?.iter().enumerate() {
        let count = pointers::count(count)?;
        match item as i32 {
            HYDROGEN_ITEM_LEAK if cfg!(feature = "devices") => capacity.leaks = count,
            HYDROGEN_ITEM_PUMP_ENERGY if cfg!(feature = "devices") => {
                capacity.pump_energies = count
            }
            _ => **places(&mut capacity).get_mut(item).ok_or(BAD_KEY)? = count,
        }
    }
    if capacity.demands == 0 {
        capacity.demands = capacity.nodes;
    }
    if capacity.text_bytes == 0 {
        let Capacity { nodes, links, patterns, curves, rules, .. } = capacity;
        let ids =
            [nodes, links, patterns, curves, rules].into_iter().fold(0, usize::saturating_add);
        capacity.text_bytes = ids.saturating_mul(32).saturating_add(256).min(i32::MAX as usize);
    }
    Ok(capacity)
}

pub(crate) unsafe fn put_capacity(mut capacity: Capacity, counts: *mut i32, length: i32) -> Result {
    let places = places(&mut capacity);
    if places.iter().any(|count| i32::try_from(**count).is_err()) {
        return Err(Error::bad_value("the network is too large to count in 32 bits"));
    }
    let counts = outputs(counts, pointers::at_least(length, places.len())?)?;
    for (count, place) in counts.iter_mut().zip(places) {
        count.write(*place as i32);
    }
    Ok(())
}

/// The block that a network needs. `capacity[HYDROGEN_ITEM_NODE]` is the most nodes that it can
/// hold, and so on; places beyond `length` are 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_size(
    capacity: *const i32,
    length: i32,
    bytes: *mut usize,
) -> i32 {
    handle::guard(|| {
        handle::size::<CNetwork>(&[Network::bytes_needed(&get_capacity(capacity, length)?)], bytes)
    })
}

/// Makes an empty network. `index_base` is 0 or 1, for it and all that is made from it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_init(
    memory: *mut c_void,
    bytes: usize,
    capacity: *const i32,
    length: i32,
    index_base: i32,
    network: *mut *mut CNetwork,
) -> i32 {
    handle::guard(|| {
        // Read before the block is written, since the array may lie in it.
        let capacity = get_capacity(capacity, length);
        handle::init(memory, bytes, Origin::Root(index_base), network, |block| {
            let capacity = capacity?;
            let buffers: *mut [u8] = block.rest();
            let network = Network::new(&mut *buffers, &capacity)?;
            Ok(CNetwork { network, blank: Some((capacity, buffers)) })
        })
    })
}

fn count_of(network: &Network, item: i32) -> Result<usize> {
    Ok(match item {
        HYDROGEN_ITEM_NODE => network.nodes().len(),
        HYDROGEN_ITEM_LINK => network.links().len(),
        HYDROGEN_ITEM_TANK => network.tanks().len(),
        HYDROGEN_ITEM_DEMAND => network.demands().len(),
        HYDROGEN_ITEM_PATTERN => network.pattern_count(),
        HYDROGEN_ITEM_CURVE => network.curve_count(),
        HYDROGEN_ITEM_CONTROL => network.controls().len(),
        HYDROGEN_ITEM_RULE => network.rules().len(),
        HYDROGEN_ITEM_VERTEX => network.vertices().len(),
        _ => return Err(BAD_KEY),
    })
}

/// How many nodes, links, tanks, demands, patterns, curves, controls, rules or vertices there are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_count(
    network: *const CNetwork,
    item: i32,
    count: *mut i32,
) -> i32 {
    handle::read(network, |CNetwork { network, .. }, _| {
        output(count)?.write(count_of(network, item)? as i32);
        Ok(())
    })
}

/// The index of the node, link, pattern or curve with an ID.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_find(
    network: *const CNetwork,
    item: i32,
    id: *const c_char,
    index: *mut i32,
) -> i32 {
    handle::read(network, |CNetwork { network, .. }, base| {
        let (id, index) = (string(id)?, output(index)?);
        let found = match item {
            HYDROGEN_ITEM_NODE => network.find_node(id),
            HYDROGEN_ITEM_LINK => network.find_link(id),
            HYDROGEN_ITEM_PATTERN => network.find_pattern(id),
            HYDROGEN_ITEM_CURVE => network.find_curve(id),
            _ => return Err(BAD_KEY),
        };
        index.write(base.show(found.ok_or(Error::Status(HYDROGEN_ERROR_NOT_FOUND))?));
        Ok(())
    })
}

/// Copies the ID of a node, link, pattern, curve or rule, as the bytes that it was given.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_get_id(
    network: *const CNetwork,
    item: i32,
    index: i32,
    text: *mut c_char,
    size: usize,
) -> i32 {
    handle::read(network, |CNetwork { network, .. }, base| {
        if cfg!(feature = "choices") && item == HYDROGEN_ITEM_PARALLEL_MAIN {
            let link = base.within(index, network.links().len(), "link")?;
            return Text::copy(&network.parallel_main_id(link), text, size);
        }
        let index = base.within(index, count_of(network, item)?, "item");
        let id = match item {
            HYDROGEN_ITEM_NODE => network.node_id(index?),
            HYDROGEN_ITEM_LINK => network.link_id(index?),
            HYDROGEN_ITEM_PATTERN => network.pattern_id(index?),
            HYDROGEN_ITEM_CURVE => network.curve_id(index?),
            HYDROGEN_ITEM_RULE => operation::rule(network, index?)?.id,
            _ => return Err(BAD_KEY),
        };
        Text::copy(id, text, size)
    })
}

/// Copies the title. `size` and `length` are as in hydrogen_network_write_inp.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_get_title(
    network: *const CNetwork,
    text: *mut c_char,
    size: usize,
    length: *mut usize,
) -> i32 {
    handle::read(network, |this, _| write_text(text, size, length, |out| out(this.network.title())))
}

/// Copies a pattern's factors, or a curve's points as x, y, x, y, and says in `count` how many
/// values that is. A `length` of 0 only asks for the count. With HYDROGEN_ITEM_PREMISE or
/// HYDROGEN_ITEM_ACTION it copies those of the rule at `index`, as hydrogen_network_add_rule takes them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_get_series(
    network: *const CNetwork,
    item: i32,
    index: i32,
    values: *mut f64,
    length: i32,
    count: *mut i32,
) -> i32 {
    handle::read(network, |CNetwork { network, .. }, base| {
        let within = |owner| base.within(index, count_of(network, owner)?, "item");
        let rule = || operation::rule(network, within(HYDROGEN_ITEM_RULE)?);
        let to = (values, length, count);
        match item {
            HYDROGEN_ITEM_PATTERN => put_series(network.pattern(within(item)?).iter().copied(), to),
            HYDROGEN_ITEM_CURVE => {
                put_series(network.curve(within(item)?).iter().flatten().copied(), to)
            }
            HYDROGEN_ITEM_PREMISE => {
                put_series(rule()?.premises.iter().flat_map(|it| premise_row(it, base)), to)
            }
            HYDROGEN_ITEM_ACTION => {
                let actions = rule()?.then_actions.iter().chain(rule()?.else_actions);
                put_series(actions.flat_map(|it| action_row(it, base)), to)
            }
            _ => Err(BAD_KEY),
        }
    })
}

unsafe fn put_series(
    series: impl Iterator<Item = f64> + Clone,
    (values, length, count): (*mut f64, i32, *mut i32),
) -> Result {
    let (total, count) = (series.clone().count(), output(count)?);
    if length != 0 {
        for (place, value) in
            outputs(values, pointers::at_least(length, total)?)?.iter_mut().zip(series)
        {
            place.write(value);
        }
    }
    count.write(total as i32);
    Ok(())
}
