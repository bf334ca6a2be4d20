//! The Cargo features that firmware can do without.

pub(crate) const CHOICES: bool = cfg!(feature = "choices");
pub(crate) const EXTENDED_PERIOD: bool = cfg!(feature = "extended-period");
pub(crate) const OTHER_METHODS: bool = cfg!(feature = "other-methods");
pub(crate) const SCENARIOS: bool = cfg!(feature = "scenarios");

pub(super) type WithChoices<T> = Gated<T, { CHOICES as usize }>;
pub(super) type WithDevices<T> = Gated<T, { crate::network::DEVICES as usize }>;
pub(super) type WithExtendedPeriod<T> = Gated<T, { EXTENDED_PERIOD as usize }>;
pub(super) type WithOtherMethods<T> = Gated<T, { OTHER_METHODS as usize }>;
pub(super) type WithScenarios<T> = Gated<T, { SCENARIOS as usize }>;

/// A field that only a feature needs. Without the feature it has no size, and the compiler drops
/// the code that uses it.
pub(super) struct Gated<T, const COUNT: usize>([T; COUNT]);

impl<T, const COUNT: usize> Gated<T, COUNT> {
    #[inline(always)]
    pub(super) fn new(mut make: impl FnMut() -> T) -> Self {
        Self(core::array::from_fn(|_| make()))
    }

    #[inline(always)]
    pub(super) fn get(&self) -> Option<&T> {
        self.0.first()
    }

    #[inline(always)]
    pub(super) fn get_mut(&mut self) -> Option<&mut T> {
        self.0.first_mut()
    }
}

impl<T: core::ops::DerefMut<Target = [Item]>, Item, const COUNT: usize> Gated<T, COUNT> {
    /// The items of a buffer, which are none without the feature.
    #[inline(always)]
    pub(super) fn items(&self) -> &[Item] {
        self.get().map_or(&[], |items| items)
    }

    #[inline(always)]
    pub(super) fn items_mut(&mut self) -> &mut [Item] {
        self.get_mut().map_or(&mut [], |items| items)
    }
}
