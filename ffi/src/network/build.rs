//! Adding elements to a network.

use super::CNetwork;
use crate::handle;
use crate::pointers::{count, input, string};
use crate::status::*;
use crate::value::{Coded, IndexBase};
use core::ffi::c_char;
use hydrogen_core::network::{Demand, Link, LinkKind, Network, NetworkError, Node, Tank};

/// The digits of `number`, without the flash that `core::fmt` takes.
fn decimal(mut number: u32, digits: &mut [u8; 10]) -> &[u8] {
    let digits = &mut digits[..=number.checked_ilog10().unwrap_or(0) as usize];
    for digit in digits.iter_mut().rev() {
        *digit = b'0' + (number % 10) as u8;
        number /= 10;
    }
    digits
}

/// Adds an item under `id`, or if that is null under the index that it gets after `before` others.
#[inline(always)]
pub(super) unsafe fn add(
    network: *mut CNetwork,
    id: *const c_char,
    before: fn(&Network) -> usize,
    add: impl FnOnce(&mut Network, &[u8], IndexBase) -> Result<usize>,
) -> i32 {
    handle::edit(network, |CNetwork { network, .. }, base| {
        let mut digits = [0; 10];
        let id = if id.is_null() {
            decimal(base.show(before(network)).unsigned_abs(), &mut digits)
        } else {
            string(id)?
        };
        add(network, id, base).map(drop)
    })
}

fn nodes(network: &Network) -> usize {
    network.nodes().len()
}

fn links(network: &Network) -> usize {
    network.links().len()
}

/// Sets the title. Each call uses up text capacity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_set_title(
    network: *mut CNetwork,
    title: *const c_char,
) -> i32 {
    handle::edit(network, |this, _| Ok(this.network.set_title(string(title)?)?))
}

/// Adds a junction, without demand, as the next node. In every _add call, a null `id` makes the
/// index the ID.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_add_junction(
    network: *mut CNetwork,
    id: *const c_char,
    elevation_m: f64,
) -> i32 {
    add(network, id, nodes, |network, id, _| Ok(network.add_node(id, Node::junction(elevation_m))?))
}

/// Adds a reservoir as the next node.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_add_reservoir(
    network: *mut CNetwork,
    id: *const c_char,
    head_m: f64,
) -> i32 {
    add(network, id, nodes, |network, id, _| Ok(network.add_node(id, Node::reservoir(head_m))?))
}

/// Adds a cylindrical tank as the next node. Levels are measured from its floor, at `elevation_m`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_add_tank(
    network: *mut CNetwork,
    id: *const c_char,
    elevation_m: f64,
    initial_level_m: f64,
    min_level_m: f64,
    max_level_m: f64,
    diameter_m: f64,
) -> i32 {
    add(network, id, nodes, |network, id, _| {
        let mut tank = Tank::default();
        (tank.initial_level_m, tank.diameter_m) = (initial_level_m, diameter_m);
        (tank.min_level_m, tank.max_level_m) = (min_level_m, max_level_m);
        Ok(network.add_tank(id, elevation_m, tank)?)
    })
}

/// Adds a demand category to a junction; negative for an inflow. It is constant if `pattern` is
/// HYDROGEN_NONE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_add_demand(
    network: *mut CNetwork,
    node: i32,
    base_m3s: f64,
    pattern: i32,
) -> i32 {
    handle::edit(network, |this, base| {
        let (node, pattern) = (base.index(node) as u32, base.reference(pattern));
        Ok(this.network.add_demand(Demand { node, pattern, base_m3s }).map(drop)?)
    })
}

/// Adds an open pipe as the next link. `roughness` is the Hazen-Williams C, the Darcy-Weisbach
/// height in mm or Manning's n, as HYDROGEN_NETWORK_HEAD_LOSS says. For a check valve, then set
/// HYDROGEN_LINK_KIND.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_add_pipe(
    network: *mut CNetwork,
    id: *const c_char,
    from_node: i32,
    to_node: i32,
    length_m: f64,
    diameter_m: f64,
    roughness: f64,
) -> i32 {
    add(network, id, links, |network, id, base| {
        let (from, to) = (base.index(from_node), base.index(to_node));
        Ok(network.add_link(id, Link::pipe(from, to, length_m, diameter_m, roughness))?)
    })
}

/// Adds a pump at full speed as the next link. It follows a `curve` of head (m) against flow (m3/s),
/// or if that is HYDROGEN_NONE gives the water `power_w`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_add_pump(
    network: *mut CNetwork,
    id: *const c_char,
    from_node: i32,
    to_node: i32,
    curve: i32,
    power_w: f64,
) -> i32 {
    add(network, id, links, |network, id, base| {
        let mut pump =
            Link::pump(base.index(from_node), base.index(to_node), base.reference(curve));
        if curve == HYDROGEN_NONE {
            pump.power_w = power_w;
        }
        Ok(network.add_link(id, pump)?)
    })
}

/// Adds an active valve as the next link. `kind` is HYDROGEN_PRV or one of its fellows, whose
/// comments say what `setting` and `curve` are. `curve` may be HYDROGEN_NONE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_add_valve(
    network: *mut CNetwork,
    id: *const c_char,
    from_node: i32,
    to_node: i32,
    kind: i32,
    diameter_m: f64,
    setting: f64,
    curve: i32,
) -> i32 {
    add(network, id, links, |network, id, base| {
        let kind = LinkKind::decode(kind)?;
        if !kind.is_valve() {
            return Err(NetworkError::BadValue { field: "kind", expected: "a valve's" }.into());
        }
        let (from, to) = (base.index(from_node), base.index(to_node));
        let mut valve = Link::valve(kind, from, to, diameter_m, setting);
        valve.curve = base.reference(curve);
        Ok(network.add_link(id, valve)?)
    })
}

/// Adds a bend, in map coordinates, to the drawing of a link.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_add_vertex(
    network: *mut CNetwork,
    link: i32,
    x: f64,
    y: f64,
) -> i32 {
    handle::edit(network, |this, base| Ok(this.network.add_vertex(base.index(link), [x, y])?))
}

/// Adds a time pattern of `length` factors, one for each pattern step. It repeats.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_add_pattern(
    network: *mut CNetwork,
    id: *const c_char,
    factors: *const f64,
    length: i32,
) -> i32 {
    add(
        network,
        id,
        |network| network.pattern_count(),
        |network, id, _| Ok(network.add_pattern(id, input(factors, count(length)?)?)?),
    )
}

/// Adds a curve of `points` points. `values` holds x, y, x, y with x rising, in the SI units of the
/// curve's use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_add_curve(
    network: *mut CNetwork,
    id: *const c_char,
    values: *const f64,
    points: i32,
) -> i32 {
    add(
        network,
        id,
        |network| network.curve_count(),
        |network, id, _| Ok(network.add_curve(id, input(values.cast(), count(points)?)?)?),
    )
}
