//! What each kind of limit is called, and what it is about. Nothing else matches on [`Limit`].

use crate::units::{Shown, Units};
use hydrogen_core::sizing::Limit;

/// The part of a network that a limit applies to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Element {
    Junction(usize),
    Tank(usize),
    Pipe(usize),
    Network,
}

pub struct Description {
    /// The place of its kind in tables.
    pub rank: u8,
    /// For JSON; it names the unit too.
    pub key: &'static str,
    pub name: &'static str,
    pub element: Element,
    /// Its unit, among those of a file.
    pub unit: fn(Units) -> Shown,
}

pub fn describe(limit: Limit) -> Description {
    use Element::*;
    let of = |rank, key, name, element, unit: fn(Units) -> Shown| Description {
        rank,
        key,
        name,
        element,
        unit,
    };
    let index = |_| Shown { name: "", size: 1.0, decimals: 3 };
    match limit {
        Limit::MinPressure(node) => {
            of(0, "min_pressure_m", "minimum pressure", Junction(node), |it| it.pressure)
        }
        Limit::MaxPressure(node) => {
            of(1, "max_pressure_m", "maximum pressure", Junction(node), |it| it.pressure)
        }
        Limit::MaxVelocity(link) => {
            of(2, "max_velocity_ms", "maximum velocity", Pipe(link), |it| it.velocity)
        }
        Limit::TankLevel(node) => {
            of(3, "tank_level_m", "starting level", Tank(node), |it| it.length)
        }
        _ => of(4, "min_resilience", "minimum resilience", Network, index),
    }
}
