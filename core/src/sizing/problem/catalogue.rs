//! The pipes that can be bought.

use super::require;
use crate::hydraulics::CHOICES;
use crate::network::{HeadLossFormula, NetworkError, positive};
use bytemuck::{Pod, Zeroable};

/// One kind of pipe. Two may share a diameter and differ in material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PipeType {
    /// The inside diameter.
    pub diameter_m: f64,
    /// In the terms of the network's head loss formula; see [`crate::network::Link::roughness`].
    pub roughness: f64,
    /// The price of a metre, laid.
    pub cost_per_m: f64,
}

impl PipeType {
    fn check(&self) -> Result<(), NetworkError> {
        positive(self.diameter_m, "diameter")?;
        positive(self.roughness, "roughness")?;
        if self.cost_per_m == 0.0 { Ok(()) } else { positive(self.cost_per_m, "cost") }
    }
}

/// What a supplier says of a type, besides its bore and price.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Terms {
    /// The list that it is in. Each pipe is bought from one list. The default is 0.
    pub price_list: u32,
    /// The greatest pressure head that it may bear. The default is infinite.
    pub rating_m: f64,
}

impl Default for Terms {
    fn default() -> Self {
        Self { price_list: 0, rating_m: f64::INFINITY }
    }
}

/// An option of a pipe: a type of the [`Catalogue`], unless the problem
/// [has choices](super::Problem::has_choices). A design is a slice with one for each link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct Size(pub(crate) u8);

impl Size {
    /// An optional pipe that is not built, or a link that is not being sized.
    pub const NONE: Self = Self(0);
}

/// The pipe types on offer. Sizes rise with diameter, and then with price.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Catalogue {
    types: heapless::Vec<PipeType, { Catalogue::MAX_TYPES }>,
    /// The order in which each type was added.
    rows: heapless::Vec<u8, { Catalogue::MAX_TYPES }>,
    /// In that order.
    terms: heapless::Vec<Terms, { if CHOICES { Catalogue::MAX_TYPES } else { 0 } }>,
    relinings: heapless::Vec<PipeType, { Catalogue::MAX_RELININGS }>,
}

impl Catalogue {
    /// The most types that a catalogue holds: 254, or 64 without the `choices` feature.
    pub const MAX_TYPES: usize = if CHOICES { 254 } else { 64 };
    /// The most relinings that it holds: 64, or none without that feature.
    pub const MAX_RELININGS: usize = if CHOICES { 64 } else { 0 };

    /// An empty catalogue.
    pub const fn new() -> Self {
        use heapless::Vec;
        Self { types: Vec::new(), rows: Vec::new(), terms: Vec::new(), relinings: Vec::new() }
    }

    /// The types of [`Catalogue::add_built_in`], for Hazen-Williams.
    pub fn built_in() -> Self {
        let mut catalogue = Self::new();
        let added = catalogue.add_built_in(HeadLossFormula::HazenWilliams);
        debug_assert!(added.is_ok());
        catalogue
    }

    /// Adds sixteen sizes from 20 to 1000 mm, with a C of 130, a roughness height of 0.15 mm or an n
    /// of 0.011. The prices are illustrative: 8 + 600 d^1.5 a metre, for a diameter d in metres, to
    /// the nearest tenth.
    pub fn add_built_in(&mut self, formula: HeadLossFormula) -> Result<(), NetworkError> {
        const DIAMETERS_MM: [u16; 16] =
            [20, 30, 40, 50, 60, 80, 100, 150, 200, 250, 300, 350, 400, 500, 600, 1000];
        let roughness = match formula {
            HeadLossFormula::HazenWilliams => 130.0,
            HeadLossFormula::DarcyWeisbach => 0.15,
            HeadLossFormula::ChezyManning => 0.011,
        };
        DIAMETERS_MM.iter().try_for_each(|&mm| {
            let diameter_m = f64::from(mm) / 1000.0;
            let cost_per_m =
                libm::round(80.0 + 6000.0 * diameter_m * libm::sqrt(diameter_m)) / 10.0;
            self.add(PipeType { diameter_m, roughness, cost_per_m })
        })
    }

    /// Adds a type, in any order. This renumbers the sizes above it.
    pub fn add(&mut self, pipe: PipeType) -> Result<(), NetworkError> {
        pipe.check()?;
        let key = |pipe: &PipeType| (pipe.diameter_m, pipe.cost_per_m, pipe.roughness);
        let place = self.types.partition_point(|other| key(other) <= key(&pipe));
        self.types.insert(place, pipe).map_err(|_| NetworkError::Full)?;
        if CHOICES {
            self.terms.push(Terms::default()).map_err(|_| NetworkError::Full)?;
        }
        self.rows.insert(place, self.rows.len() as u8).map_err(|_| NetworkError::Full)
    }

    /// [`Catalogue::add`], for a type with a price list or a pressure rating.
    pub fn add_with_terms(&mut self, pipe: PipeType, terms: Terms) -> Result<(), NetworkError> {
        require(terms.rating_m > 0.0, "pressure rating", "positive")?;
        require(CHOICES || terms == Terms::default(), "terms", "left out in this build")?;
        self.add(pipe)?;
        if let Some(own) = self.terms.last_mut() {
            *own = terms;
        }
        Ok(())
    }

    /// Offers to reline pipes of a diameter, to within 0.5 %, for a new roughness.
    pub fn add_relining(&mut self, relined: PipeType) -> Result<(), NetworkError> {
        relined.check()?;
        self.relinings.push(relined).map_err(|_| NetworkError::Full)
    }

    /// The relinings on offer.
    pub fn relinings(&self) -> &[PipeType] {
        &self.relinings
    }

    /// The terms of a size.
    pub fn terms(&self, size: Size) -> Terms {
        self.row(size).and_then(|row| self.terms.get(row)).copied().unwrap_or_default()
    }

    pub(super) fn has_terms(&self) -> bool {
        CHOICES && self.terms.iter().any(|terms| *terms != Terms::default())
    }

    pub(super) fn has_ratings(&self) -> bool {
        CHOICES && self.terms.iter().any(|terms| terms.rating_m.is_finite())
    }

    /// Every size with its type, smallest first.
    pub fn sizes(&self) -> impl ExactSizeIterator<Item = (Size, &PipeType)> + Clone {
        self.types.iter().enumerate().map(|(index, pipe)| (Size(index as u8 + 1), pipe))
    }

    /// The type of a size.
    #[inline]
    pub fn get(&self, size: Size) -> Option<&PipeType> {
        self.types.get(usize::from(size.0).wrapping_sub(1))
    }

    /// How many types were added before this one.
    pub fn row(&self, size: Size) -> Option<usize> {
        self.rows.get(usize::from(size.0).wrapping_sub(1)).map(|&row| usize::from(row))
    }

    /// The inverse of [`Catalogue::row`].
    pub fn size_of_row(&self, row: usize) -> Option<Size> {
        let index = self.rows.iter().position(|&other| usize::from(other) == row)?;
        Some(Size(index as u8 + 1))
    }

    pub(crate) fn largest(&self) -> Size {
        Size(self.types.len() as u8)
    }

    #[inline]
    pub(crate) fn cost_per_m(&self, size: Size) -> f64 {
        self.get(size).map_or(0.0, |pipe| pipe.cost_per_m)
    }

    #[inline]
    pub(crate) fn diameter_m(&self, size: Size) -> f64 {
        self.get(size).map_or(0.0, |pipe| pipe.diameter_m)
    }
}
