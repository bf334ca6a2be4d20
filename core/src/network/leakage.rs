//! Leaks along pipes.

use super::bounds::{self, Checked, NetworkError, not_negative};
use super::elements::Leak;
use super::model::{Network, store};

impl Network<'_> {
    fn leak_table(&self) -> &[Leak] {
        self.devices.first().map_or(&[], |devices| devices.leaks)
    }

    /// A link's leak, which is zero if it has none.
    pub fn leak(&self, link: usize) -> Leak {
        self.leak_table().get(link).copied().unwrap_or_default()
    }

    /// Each pipe that leaks, in order of link.
    pub(crate) fn leaks(&self) -> impl Iterator<Item = (usize, Leak)> + Clone {
        self.leak_table().iter().copied().enumerate().filter(|(_, leak)| *leak != Leak::default())
    }

    /// Whether any pipe leaks.
    pub(crate) fn has_leaks(&self) -> bool {
        self.leaks().next().is_some()
    }

    /// Replaces the leak of a pipe.
    pub fn set_leak(&mut self, link: usize, leak: Leak) -> Checked {
        if !self.links.get(link).is_some_and(|link| link.kind.is_pipe()) {
            return Err(NetworkError::BadIndex("pipe"));
        }
        not_negative(leak.area_m2_per_m, "leak area")?;
        not_negative(leak.expansion_m_per_m, "leak expansion")?;
        bounds::supported(leak != Leak::default(), "leak")?;
        store(self.devices.first_mut().and_then(|it| it.leaks.get_mut(link)), leak)
    }
}
