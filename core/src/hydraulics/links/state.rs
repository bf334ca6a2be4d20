//! The state of one link.

use crate::hydraulics::features::{CHOICES, SCENARIOS};
use crate::network::{LinkKind, LinkStatus};
use bytemuck::{CheckedBitPattern, NoUninit};

/// A status, with the finer kinds that the search for statuses needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u8)]
pub(in crate::hydraulics) enum Mode {
    Open,
    Closed,
    /// A valve that follows its setting.
    Active,
    /// Closed by a tank at its limit, or by a lift that is too much for the pump.
    Blocked,
    /// A pressure sustaining valve that is open because nothing else feeds what is beyond it.
    Forced,
}

impl Mode {
    pub(in crate::hydraulics) fn is_closed(self) -> bool {
        matches!(self, Self::Closed | Self::Blocked)
    }
}

/// What a solver may change of a link.
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
#[repr(C)]
pub(in crate::hydraulics) struct LinkState {
    pub(super) diameter_m: f64,
    pub(super) roughness: f64,
    /// One more than its index among the devices, or among the pairs; 0 if it is neither.
    pub(super) entry: u32,
    /// Its order at time zero.
    pub(super) given: Mode,
    /// Its order at present: `Open`, `Closed`, or for a valve `Active`.
    pub(super) order: Mode,
    /// What it does.
    pub(super) mode: Mode,
    flags: u8,
}

impl LinkState {
    pub(super) const CONTROLLED: u8 = 1;
    pub(super) const OUT_OF_SERVICE: u8 = 2;
    pub(super) const PAIRED: u8 = 4;

    pub(super) fn set_flag(&mut self, flag: u8, is_set: bool) {
        self.flags = if is_set { self.flags | flag } else { self.flags & !flag };
    }

    #[inline]
    pub(in crate::hydraulics) fn diameter_m(&self) -> f64 {
        self.diameter_m
    }

    /// What it has been told to do, without any setting.
    pub(in crate::hydraulics) fn order(&self) -> Mode {
        self.order
    }

    /// What it does.
    #[inline]
    pub(in crate::hydraulics) fn mode(&self) -> Mode {
        self.mode
    }

    /// Whether a control or rule can give it orders.
    pub(super) fn is_controlled(&self) -> bool {
        self.flags & Self::CONTROLLED != 0
    }

    pub(super) fn is_out_of_service(&self) -> bool {
        SCENARIOS && self.flags & Self::OUT_OF_SERVICE != 0
    }

    pub(super) fn is_paired(&self) -> bool {
        CHOICES && self.flags & Self::PAIRED != 0
    }

    /// Whether it is out of service, with no parallel main to stand in.
    pub(super) fn is_isolated(&self) -> bool {
        self.is_out_of_service() && !self.is_paired()
    }

    /// Whether it stays closed whatever the heads are.
    pub(in crate::hydraulics) fn is_held_closed(&self) -> bool {
        self.order == Mode::Closed || self.is_isolated()
    }

    /// Its mode, or the one that it will start from when it is no longer isolated.
    pub(in crate::hydraulics) fn mode_in_service(&self) -> Mode {
        if self.is_isolated() { self.order } else { self.mode }
    }
}

/// An order with its setting, which means nothing to a pipe.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::hydraulics) struct Order(
    pub(in crate::hydraulics) Mode,
    pub(in crate::hydraulics) f64,
);

impl Order {
    pub(super) fn new(kind: LinkKind, status: LinkStatus, setting: f64) -> Self {
        match (kind, status) {
            (LinkKind::Pump, _) if status == LinkStatus::Closed || setting <= 0.0 => {
                Self(Mode::Closed, 0.0)
            }
            (_, LinkStatus::Closed) => Self(Mode::Closed, setting),
            (_, LinkStatus::Active) if kind.is_valve() && kind != LinkKind::Gpv => {
                Self(Mode::Active, setting)
            }
            _ => Self(Mode::Open, setting),
        }
    }
}
