//! Leaks along pipes.

use super::edit::Edited;
use super::validate::{self, not_negative};
use super::{Network, NetworkError};
use bytemuck::{Pod, Zeroable};

/// The cracks in a pipe, which widen under pressure: the fixed and variable area discharge model of
/// May (1994), as in EPANET 2.3.
///
/// At a pressure head `h`, a metre of pipe loses `0.6 (area + expansion h) sqrt(2 g h)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Leak {
    /// The area of the openings in a metre of pipe, under no pressure.
    pub area_m2_per_m: f64,
    /// What a metre of pressure head adds to that.
    pub expansion_m_per_m: f64,
}

impl Leak {
    /// A leak of this area and expansion.
    pub fn new(area_m2_per_m: f64, expansion_m_per_m: f64) -> Self {
        Self { area_m2_per_m, expansion_m_per_m }
    }
}

impl Network<'_> {
    fn leak_table(&self) -> &[Leak] {
        self.devices.first().map_or(&[], |devices| devices.leaks)
    }

    /// A link's leak, which is zero if it has none.
    pub fn leak(&self, link: usize) -> Leak {
        self.leak_table().get(link).copied().unwrap_or_default()
    }

    /// Each pipe that leaks, in order of link.
    pub fn leaks(&self) -> impl Iterator<Item = (usize, Leak)> + Clone {
        self.leak_table().iter().copied().enumerate().filter(|(_, leak)| *leak != Leak::default())
    }

    /// Whether any pipe leaks.
    pub fn has_leaks(&self) -> bool {
        self.leaks().next().is_some()
    }

    /// Replaces the leak of a pipe.
    pub fn set_leak(&mut self, link: usize, leak: Leak) -> Edited {
        if !self.links.get(link).is_some_and(|link| link.kind.is_pipe()) {
            return Err(NetworkError::BadIndex("pipe"));
        }
        not_negative(leak.area_m2_per_m, "leak area")?;
        not_negative(leak.expansion_m_per_m, "leak expansion")?;
        validate::supported(leak != Leak::default(), "leak")?;
        super::store(self.devices.first_mut().and_then(|it| it.leaks.get_mut(link)), leak)
    }
}
