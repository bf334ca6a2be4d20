//! What a network loses: water from its pipes, and energy in its pumps.

use crate::status::*;
use crate::value::{Field, IndexBase, Value};
use hydrogen_core::network::{Energy, Leak, LinkKind, Network, PumpEnergy};

/// Network key: the efficiency of pumps without a curve for it, as a fraction. Default 0.75.
pub const HYDROGEN_NETWORK_PUMP_EFFICIENCY: i32 = 130;
/// Network key: the price of energy for pumps without their own. Default 0.
pub const HYDROGEN_NETWORK_PRICE_PER_KWH: i32 = 131;
/// Network key: the pattern that multiplies the price for pumps without their own, or HYDROGEN_NONE.
pub const HYDROGEN_NETWORK_PRICE_PATTERN: i32 = 132;
/// Network key: the charge on the greatest power of all pumps together. Default 0.
pub const HYDROGEN_NETWORK_DEMAND_CHARGE_PER_KW: i32 = 133;

/// Link key: the area of the cracks in a metre of pipe. It and the next read as NaN at other links,
/// and need room for HYDROGEN_ITEM_LEAK, which a network that was read has only if it leaks.
pub const HYDROGEN_LINK_LEAK_AREA_M2_PER_M: i32 = 312;
/// Link key: what that area grows by for each metre of pressure head.
pub const HYDROGEN_LINK_LEAK_EXPANSION_M_PER_M: i32 = 313;
/// Link key: a pump's curve of efficiency (percent) against flow (m3/s), or HYDROGEN_NONE. It and
/// the next two read as NaN at other links, and need room for HYDROGEN_ITEM_PUMP_ENERGY likewise.
pub const HYDROGEN_LINK_EFFICIENCY_CURVE: i32 = 314;
/// Link key: a pump's own price of energy, or 0 for the network's.
pub const HYDROGEN_LINK_PRICE_PER_KWH: i32 = 315;
/// Link key: a pump's own pattern of price, or HYDROGEN_NONE for the network's.
pub const HYDROGEN_LINK_PRICE_PATTERN: i32 = 316;

pub(super) fn energy_field(energy: &mut Energy, key: i32) -> Option<&mut dyn Field> {
    Some(match key {
        HYDROGEN_NETWORK_PUMP_EFFICIENCY => &mut energy.efficiency,
        HYDROGEN_NETWORK_PRICE_PER_KWH => &mut energy.price_per_kwh,
        HYDROGEN_NETWORK_PRICE_PATTERN => &mut energy.price_pattern,
        HYDROGEN_NETWORK_DEMAND_CHARGE_PER_KW => &mut energy.demand_charge_per_kw,
        _ => return None,
    })
}

fn leak_field(leak: &mut Leak, key: i32) -> Option<&mut dyn Field> {
    Some(match key {
        HYDROGEN_LINK_LEAK_AREA_M2_PER_M => &mut leak.area_m2_per_m,
        HYDROGEN_LINK_LEAK_EXPANSION_M_PER_M => &mut leak.expansion_m_per_m,
        _ => return None,
    })
}

fn pump_field(energy: &mut PumpEnergy, key: i32) -> Result<&mut dyn Field> {
    Ok(match key {
        HYDROGEN_LINK_EFFICIENCY_CURVE => &mut energy.efficiency_curve,
        HYDROGEN_LINK_PRICE_PER_KWH => &mut energy.price_per_kwh,
        HYDROGEN_LINK_PRICE_PATTERN => &mut energy.price_pattern,
        _ => return Err(BAD_KEY),
    })
}

pub(super) fn is_link_key(key: i32) -> bool {
    (HYDROGEN_LINK_LEAK_AREA_M2_PER_M..=HYDROGEN_LINK_PRICE_PATTERN).contains(&key)
}

pub(super) fn get(network: &Network, key: i32, link: usize, base: IndexBase) -> Result<f64> {
    let (kind, mut energy) = (network.links()[link].kind, network.pump_energy(link));
    let (value, applies) = match leak_field(&mut network.leak(link), key) {
        Some(field) => (field.get(base), kind.is_pipe()),
        None => (pump_field(&mut energy, key)?.get(base), kind == LinkKind::Pump),
    };
    Ok(if applies { value.real() } else { f64::NAN })
}

pub(super) fn set(
    network: &mut Network,
    key: i32,
    link: i32,
    value: Value,
    base: IndexBase,
) -> Result {
    let link = base.within(link, network.links().len(), "link")?;
    let (mut leak, mut energy) = (network.leak(link), network.pump_energy(link));
    if let Some(field) = leak_field(&mut leak, key) {
        field.set(value, base)?;
        return Ok(network.set_leak(link, leak)?);
    }
    pump_field(&mut energy, key)?.set(value, base)?;
    Ok(network.set_pump_energy(link, energy)?)
}
