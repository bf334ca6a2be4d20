//! The values of a network's nodes, links and demands.

use super::{CNetwork, operation};
use crate::handle;
use crate::status::*;
use crate::value::{Coded, Field, IndexBase, Value, coordinates, point};
use hydrogen_core::network::{Link, LinkKind, LinkStatus, Network, Node, NodeKind, Tank, WhenFull};

/// Node key, read only: HYDROGEN_JUNCTION, HYDROGEN_RESERVOIR or HYDROGEN_TANK.
pub const HYDROGEN_NODE_KIND: i32 = 200;
/// Node key: the ground at a junction, the floor of a tank, the water level of a reservoir.
pub const HYDROGEN_NODE_ELEVATION_M: i32 = 201;
/// Node key: the pattern that multiplies a reservoir's head, or HYDROGEN_NONE.
pub const HYDROGEN_NODE_HEAD_PATTERN: i32 = 202;
/// Node key: a junction's emitter outflow at 1 m of pressure head.
pub const HYDROGEN_NODE_EMITTER_M3S: i32 = 203;
/// Node key: a map coordinate; NaN if it has none.
pub const HYDROGEN_NODE_X: i32 = 204;
/// Node key: a map coordinate; NaN if it has none.
pub const HYDROGEN_NODE_Y: i32 = 205;
/// Node key: a tank's level at time zero. The tank keys read as NaN at other nodes.
pub const HYDROGEN_TANK_INITIAL_LEVEL_M: i32 = 210;
/// Node key: the level at which a tank stops draining.
pub const HYDROGEN_TANK_MIN_LEVEL_M: i32 = 211;
/// Node key: the level at which a tank stops filling, or spills.
pub const HYDROGEN_TANK_MAX_LEVEL_M: i32 = 212;
/// Node key: the diameter of a cylindrical tank.
pub const HYDROGEN_TANK_DIAMETER_M: i32 = 213;
/// Node key: a tank's volume at its minimum level; 0 takes it from the diameter.
pub const HYDROGEN_TANK_MIN_VOLUME_M3: i32 = 214;
/// Node key: the curve of volume (m3) against level (m) that replaces the diameter.
pub const HYDROGEN_TANK_VOLUME_CURVE: i32 = 215;
/// Node key: 1 if a full tank overflows, 0 if its inlets close.
pub const HYDROGEN_TANK_SPILLS: i32 = 216;

/// Link key: HYDROGEN_PIPE or one of its fellows.
pub const HYDROGEN_LINK_KIND: i32 = 300;
/// Link key, read only: the first node. Flow is positive from it to the second.
pub const HYDROGEN_LINK_FROM_NODE: i32 = 301;
/// Link key, read only: the second node.
pub const HYDROGEN_LINK_TO_NODE: i32 = 302;
/// Link key: a pipe's length.
pub const HYDROGEN_LINK_LENGTH_M: i32 = 303;
/// Link key: the inside diameter of a pipe or valve.
pub const HYDROGEN_LINK_DIAMETER_M: i32 = 304;
/// Link key: a pipe's Hazen-Williams C, Darcy-Weisbach height in mm or Manning's n.
pub const HYDROGEN_LINK_ROUGHNESS: i32 = 305;
/// Link key: the minor loss coefficient K.
pub const HYDROGEN_LINK_MINOR_LOSS: i32 = 306;
/// Link key: HYDROGEN_OPEN, HYDROGEN_CLOSED or HYDROGEN_ACTIVE. In a network, at time zero.
pub const HYDROGEN_LINK_STATUS: i32 = 307;
/// Link key: the setting of a pump or valve; see its kind.
pub const HYDROGEN_LINK_SETTING: i32 = 308;
/// Link key: the curve of a pump or valve, or HYDROGEN_NONE; see its kind.
pub const HYDROGEN_LINK_CURVE: i32 = 309;
/// Link key: the pattern of a pump's speed, or HYDROGEN_NONE.
pub const HYDROGEN_LINK_SPEED_PATTERN: i32 = 310;
/// Link key: the power of a pump without a curve.
pub const HYDROGEN_LINK_POWER_W: i32 = 311;

/// Demand key, read only: its junction.
pub const HYDROGEN_DEMAND_NODE: i32 = 400;
/// Demand key, read only: the flow that its pattern multiplies.
pub const HYDROGEN_DEMAND_BASE_M3S: i32 = 401;
/// Demand key, read only: its pattern, or HYDROGEN_NONE.
pub const HYDROGEN_DEMAND_PATTERN: i32 = 402;

/// Control key, read only: its link. It and the next five are as in hydrogen_network_add_control.
pub const HYDROGEN_CONTROL_LINK: i32 = 410;
/// Control key, read only: the status that it gives the link.
pub const HYDROGEN_CONTROL_STATUS: i32 = 411;
/// Control key, read only: the setting that it gives the link.
pub const HYDROGEN_CONTROL_SETTING: i32 = 412;
/// Control key, read only: a HYDROGEN_WHEN_ constant.
pub const HYDROGEN_CONTROL_TRIGGER: i32 = 413;
/// Control key, read only: the node that it watches, or HYDROGEN_NONE.
pub const HYDROGEN_CONTROL_NODE: i32 = 414;
/// Control key, read only: the threshold, in the unit of its trigger.
pub const HYDROGEN_CONTROL_THRESHOLD: i32 = 415;

/// Rule key, read only: its priority.
pub const HYDROGEN_RULE_PRIORITY: i32 = 420;
/// Rule key, read only: how many of its actions are THEN actions. The rest are ELSE actions.
pub const HYDROGEN_RULE_THEN_COUNT: i32 = 421;

/// Vertex key, read only: the link whose drawing bends there.
pub const HYDROGEN_VERTEX_LINK: i32 = 430;
/// Vertex key, read only: a map coordinate.
pub const HYDROGEN_VERTEX_X: i32 = 431;
/// Vertex key, read only: a map coordinate.
pub const HYDROGEN_VERTEX_Y: i32 = 432;

/// Kind of node: its head is unknown.
pub const HYDROGEN_JUNCTION: i32 = 0;
/// Kind of node: an unlimited source at a given head.
pub const HYDROGEN_RESERVOIR: i32 = 1;
/// Kind of node: storage whose level moves over time.
pub const HYDROGEN_TANK: i32 = 2;

/// Kind of link: a pipe that only lets water pass from its first node to its second.
pub const HYDROGEN_CHECK_VALVE_PIPE: i32 = 0;
/// Kind of link: a plain pipe.
pub const HYDROGEN_PIPE: i32 = 1;
/// Kind of link: a pump. Setting: relative speed. Curve: head (m) against flow (m3/s).
pub const HYDROGEN_PUMP: i32 = 2;
/// Kind of link: pressure reducing valve. Setting: pressure head at the second node (m).
pub const HYDROGEN_PRV: i32 = 3;
/// Kind of link: pressure sustaining valve. Setting: pressure head at the first node (m).
pub const HYDROGEN_PSV: i32 = 4;
/// Kind of link: pressure breaker valve. Setting: head drop (m).
pub const HYDROGEN_PBV: i32 = 5;
/// Kind of link: flow control valve. Setting: flow (m3/s).
pub const HYDROGEN_FCV: i32 = 6;
/// Kind of link: throttle control valve. Setting: minor loss coefficient.
pub const HYDROGEN_TCV: i32 = 7;
/// Kind of link: general purpose valve. Curve: head loss (m) against flow (m3/s).
pub const HYDROGEN_GPV: i32 = 8;
/// Kind of link: positional valve. Setting: percent open. Curve: percent of full flow against it.
pub const HYDROGEN_PCV: i32 = 9;

/// Status of a link: it carries no flow.
pub const HYDROGEN_CLOSED: i32 = 0;
/// Status of a link: it lets water pass. A valve that is set open ignores its setting.
pub const HYDROGEN_OPEN: i32 = 1;
/// Status of a link: a valve that follows its setting.
pub const HYDROGEN_ACTIVE: i32 = 2;

impl Coded for NodeKind {
    const CODES: &'static [(i32, Self)] = &[
        (HYDROGEN_JUNCTION, Self::Junction),
        (HYDROGEN_RESERVOIR, Self::Reservoir),
        (HYDROGEN_TANK, Self::Tank),
    ];
}

impl Coded for LinkKind {
    const CODES: &'static [(i32, Self)] = &[
        (HYDROGEN_CHECK_VALVE_PIPE, Self::CheckValvePipe),
        (HYDROGEN_PIPE, Self::Pipe),
        (HYDROGEN_PUMP, Self::Pump),
        (HYDROGEN_PRV, Self::Prv),
        (HYDROGEN_PSV, Self::Psv),
        (HYDROGEN_PBV, Self::Pbv),
        (HYDROGEN_FCV, Self::Fcv),
        (HYDROGEN_TCV, Self::Tcv),
        (HYDROGEN_GPV, Self::Gpv),
        (HYDROGEN_PCV, Self::Pcv),
    ];
}

impl Coded for LinkStatus {
    const CODES: &'static [(i32, Self)] = &[
        (HYDROGEN_CLOSED, Self::Closed),
        (HYDROGEN_OPEN, Self::Open),
        (HYDROGEN_ACTIVE, Self::Active),
    ];
}

impl Coded for WhenFull {
    const CODES: &'static [(i32, Self)] = &[(0, Self::Closes), (1, Self::Spills)];
}

/// Which of the core's structs a key belongs to.
enum Owner {
    Node,
    Position(usize),
    Tank,
    Link,
    Demand,
    Control,
    Rule,
    Vertex,
}

fn owner(key: i32) -> Result<Owner> {
    Ok(match key {
        HYDROGEN_NODE_KIND..=HYDROGEN_NODE_EMITTER_M3S => Owner::Node,
        HYDROGEN_NODE_X => Owner::Position(0),
        HYDROGEN_NODE_Y => Owner::Position(1),
        HYDROGEN_TANK_INITIAL_LEVEL_M..=HYDROGEN_TANK_SPILLS => Owner::Tank,
        HYDROGEN_LINK_KIND..=HYDROGEN_LINK_POWER_W => Owner::Link,
        HYDROGEN_DEMAND_NODE..=HYDROGEN_DEMAND_PATTERN => Owner::Demand,
        HYDROGEN_CONTROL_LINK..=HYDROGEN_CONTROL_THRESHOLD => Owner::Control,
        HYDROGEN_RULE_PRIORITY..=HYDROGEN_RULE_THEN_COUNT => Owner::Rule,
        HYDROGEN_VERTEX_LINK..=HYDROGEN_VERTEX_Y => Owner::Vertex,
        _ => return Err(BAD_KEY),
    })
}

fn node_field(node: &mut Node, key: i32) -> Result<&mut dyn Field> {
    Ok(match key {
        HYDROGEN_NODE_ELEVATION_M => &mut node.elevation_m,
        HYDROGEN_NODE_HEAD_PATTERN => &mut node.head_pattern,
        HYDROGEN_NODE_EMITTER_M3S => &mut node.emitter_m3s,
        _ => return Err(BAD_KEY),
    })
}

fn tank_field(tank: &mut Tank, key: i32) -> Result<&mut dyn Field> {
    Ok(match key {
        HYDROGEN_TANK_INITIAL_LEVEL_M => &mut tank.initial_level_m,
        HYDROGEN_TANK_MIN_LEVEL_M => &mut tank.min_level_m,
        HYDROGEN_TANK_MAX_LEVEL_M => &mut tank.max_level_m,
        HYDROGEN_TANK_DIAMETER_M => &mut tank.diameter_m,
        HYDROGEN_TANK_MIN_VOLUME_M3 => &mut tank.min_volume_m3,
        HYDROGEN_TANK_VOLUME_CURVE => &mut tank.volume_curve,
        HYDROGEN_TANK_SPILLS => &mut tank.when_full,
        _ => return Err(BAD_KEY),
    })
}

fn link_field(link: &mut Link, key: i32) -> Result<&mut dyn Field> {
    Ok(match key {
        HYDROGEN_LINK_KIND => &mut link.kind,
        HYDROGEN_LINK_LENGTH_M => &mut link.length_m,
        HYDROGEN_LINK_DIAMETER_M => &mut link.diameter_m,
        HYDROGEN_LINK_ROUGHNESS => &mut link.roughness,
        HYDROGEN_LINK_MINOR_LOSS => &mut link.minor_loss,
        HYDROGEN_LINK_STATUS => &mut link.status,
        HYDROGEN_LINK_SETTING => &mut link.setting,
        HYDROGEN_LINK_CURVE => &mut link.curve,
        HYDROGEN_LINK_SPEED_PATTERN => &mut link.speed_pattern,
        HYDROGEN_LINK_POWER_W => &mut link.power_w,
        _ => return Err(BAD_KEY),
    })
}

pub(crate) fn link_value(mut link: Link, key: i32, base: IndexBase) -> Result<Value> {
    Ok(match key {
        HYDROGEN_LINK_FROM_NODE => Value::Int(base.show(link.from as usize).into()),
        HYDROGEN_LINK_TO_NODE => Value::Int(base.show(link.to as usize).into()),
        _ => link_field(&mut link, key)?.get(base),
    })
}

fn get(network: &Network, key: i32, index: usize, base: IndexBase) -> Result<Value> {
    Ok(match (key, owner(key)?) {
        (HYDROGEN_NODE_KIND, _) => network.nodes()[index].kind.get(base),
        (HYDROGEN_DEMAND_NODE, _) => {
            Value::Int(base.show(network.demands()[index].node as usize).into())
        }
        (HYDROGEN_DEMAND_BASE_M3S, _) => Value::Real(network.demands()[index].base_m3s),
        (_, Owner::Demand) => Field::get(&network.demands()[index].pattern, base),
        (_, Owner::Control) => {
            let row = operation::control_row(&network.controls()[index], base);
            Value::Real(row[(key - HYDROGEN_CONTROL_LINK) as usize])
        }
        (HYDROGEN_RULE_PRIORITY, _) => Value::Real(operation::rule(network, index)?.priority),
        (_, Owner::Rule) => operation::rule(network, index)?.then_actions.len().get(base),
        (HYDROGEN_VERTEX_LINK, _) => {
            Value::Int(base.show(network.vertices()[index].link as usize).into())
        }
        (_, Owner::Vertex) => {
            Value::Real(network.vertices()[index].position[(key - HYDROGEN_VERTEX_X) as usize])
        }
        (_, Owner::Node) => node_field(&mut { network.nodes()[index] }, key)?.get(base),
        (_, Owner::Position(axis)) => coordinates(network.position(index))[axis].get(base),
        (_, Owner::Link) => link_value(network.links()[index], key, base)?,
        (_, Owner::Tank) => match network.tank(index) {
            Some(&tank) => tank_field(&mut { tank }, key)?.get(base),
            None => Value::Real(f64::NAN),
        },
    })
}

/// Reads a node, link, demand, control, rule or vertex key for `count` items, starting at index
/// `first`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_get_values(
    network: *const CNetwork,
    key: i32,
    first: i32,
    count: i32,
    values: *mut f64,
) -> i32 {
    handle::read(network, |CNetwork { network, .. }, base| {
        #[cfg(feature = "devices")]
        if super::losses::is_link_key(key) {
            let value = |link| super::losses::get(network, key, link, base);
            return base.fill((first, count, values), network.links().len(), value);
        }
        let total = match owner(key)? {
            Owner::Link => network.links().len(),
            Owner::Demand => network.demands().len(),
            Owner::Control => network.controls().len(),
            Owner::Rule => network.rules().len(),
            Owner::Vertex => network.vertices().len(),
            _ => network.nodes().len(),
        };
        base.fill((first, count, values), total, |index| Ok(get(network, key, index, base)?.real()))
    })
}

/// Sets a node or link key of one item. Like any change to a network, this makes its skeletons
/// stale: to solve again quickly, change the solver instead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_set_value(
    network: *mut CNetwork,
    key: i32,
    index: i32,
    value: f64,
) -> i32 {
    handle::edit(network, |CNetwork { network, .. }, base| {
        let value = Value::Real(value);
        #[cfg(feature = "devices")]
        if super::losses::is_link_key(key) {
            return super::losses::set(network, key, index, value, base);
        }
        let node = base.within(index, network.nodes().len(), "node");
        let index = base.index(index);
        match owner(key)? {
            Owner::Node => {
                let mut node = network.nodes()[node?];
                node_field(&mut node, key)?.set(value, base)?;
                Ok(network.set_node(index, node)?)
            }
            Owner::Position(axis) => {
                let mut position = coordinates(network.position(node?));
                position[axis].set(value, base)?;
                Ok(network.set_position(index, point(position).unwrap_or_default())?)
            }
            Owner::Tank => {
                let mut tank = *network.tank(node?).ok_or(Error::no_such("tank"))?;
                tank_field(&mut tank, key)?.set(value, base)?;
                Ok(network.set_tank(index, tank)?)
            }
            Owner::Link => {
                let mut link = *network.links().get(index).ok_or(Error::no_such("link"))?;
                link_field(&mut link, key)?.set(value, base)?;
                Ok(network.set_link(index, link)?)
            }
            Owner::Demand | Owner::Control | Owner::Rule | Owner::Vertex => Err(BAD_KEY),
        }
    })
}
