//! `hydrogen_search`: its settings, and the best that it has found.

use crate::block::Block;
use crate::handle::{self, Kind, Object, Origin};
use crate::pointers::output;
use crate::problem::CProblem;
use crate::status::*;
use crate::value::{Coded, Field, IndexBase, Value};
use core::ffi::c_void;
use hydrogen_core::sizing::{Method, Search, Settings, Size};

/// Setting key: HYDROGEN_METHOD_ANNEAL or one of its fellows. Settings are set on a problem, for
/// the searches that are made from it afterwards; searches that exist already are not affected.
pub const HYDROGEN_SETTING_METHOD: i32 = 700;
/// Setting key: the seed, any 64 bits. Default 1.
pub const HYDROGEN_SETTING_SEED: i32 = 701;
/// Setting key: multiplies a work budget that grows with the network. Default 1. Infinity goes on
/// until the caller stops.
pub const HYDROGEN_SETTING_EFFORT: i32 = 702;
/// Setting key: the memory granted to the buffers of the search and one worker together. With less,
/// the search keeps smaller models; it takes more only if the smallest need it. Default 128 MiB.
pub const HYDROGEN_SETTING_MEMORY_BYTES: i32 = 703;
/// Setting key: the perturbations of HYDROGEN_METHOD_ILS. Default 100.
pub const HYDROGEN_SETTING_ILS_ITERATIONS: i32 = 704;
/// Setting key: the share of the pipes that each of them enlarges. Default 0.6.
pub const HYDROGEN_SETTING_ILS_PERTURBATION: i32 = 705;
/// Setting key: the most designs that HYDROGEN_METHOD_FRONT keeps. Default 2000.
pub const HYDROGEN_SETTING_FRONT_POINTS: i32 = 706;

/// Search key: the cost of the best design, with any energy. It and the next are out of order until
/// there is one.
pub const HYDROGEN_SEARCH_COST: i32 = 750;
/// Search key: the most by which the best design misses a limit; 0 if it is feasible.
pub const HYDROGEN_SEARCH_VIOLATION: i32 = 751;
/// Search key: 1 if the best design is proven to be the cheapest.
pub const HYDROGEN_SEARCH_IS_OPTIMAL: i32 = 752;
/// Search key: the hydraulic solves made so far.
pub const HYDROGEN_SEARCH_SOLVES: i32 = 753;
/// Search key: the share of the budget that is spent; 0 if the effort is infinite.
pub const HYDROGEN_SEARCH_PROGRESS: i32 = 754;
/// Search key: the designs on the front so far.
pub const HYDROGEN_SEARCH_FRONT_POINTS: i32 = 755;
/// Search key: 1 if the best design keeps the guards, or there are none. One that does beats a
/// cheaper one that does not, so the cost may rise once.
pub const HYDROGEN_SEARCH_KEEPS_GUARDS: i32 = 756;
/// Search key: 0 while the best design is only the start: the caller's, or the same size everywhere.
/// It and the next need the `scenarios` feature.
pub const HYDROGEN_SEARCH_IS_IMPROVED: i32 = 757;
/// Search key: 1 if the search has proven that no design is feasible.
pub const HYDROGEN_SEARCH_IS_IMPOSSIBLE: i32 = 758;

/// Method: the cheapest design, by annealing and dynamic programming. The default.
pub const HYDROGEN_METHOD_ANNEAL: i32 = 0;
/// Method: the cheapest design, by the iterated local search of De Corte and Sorensen (2014).
pub const HYDROGEN_METHOD_ILS: i32 = 1;
/// Method: the front of cost against network resilience.
pub const HYDROGEN_METHOD_FRONT: i32 = 2;

#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Anneal,
    Ils,
    Front,
}

impl Coded for Goal {
    const CODES: &'static [(i32, Self)] = &[
        (HYDROGEN_METHOD_ANNEAL, Self::Anneal),
        (HYDROGEN_METHOD_ILS, Self::Ils),
        (HYDROGEN_METHOD_FRONT, Self::Front),
    ];
}

/// The settings of every method, so that they can be set in any order.
#[derive(Clone, Copy)]
pub(crate) struct AllSettings {
    shared: Settings,
    goal: Goal,
    iterations: u32,
    perturbation: f64,
    points: usize,
}

impl Default for AllSettings {
    fn default() -> Self {
        let shared = Settings::default();
        Self { shared, goal: Goal::Anneal, iterations: 100, perturbation: 0.6, points: 2000 }
    }
}

impl AllSettings {
    fn field(&mut self, key: i32) -> Result<&mut dyn Field> {
        Ok(match key {
            HYDROGEN_SETTING_METHOD => &mut self.goal,
            HYDROGEN_SETTING_SEED => &mut self.shared.seed,
            HYDROGEN_SETTING_EFFORT => &mut self.shared.effort,
            HYDROGEN_SETTING_MEMORY_BYTES => &mut self.shared.memory_bytes,
            HYDROGEN_SETTING_ILS_ITERATIONS => &mut self.iterations,
            HYDROGEN_SETTING_ILS_PERTURBATION => &mut self.perturbation,
            HYDROGEN_SETTING_FRONT_POINTS => &mut self.points,
            _ => return Err(BAD_KEY),
        })
    }

    fn settings_for(&self, goal: Goal) -> Settings {
        let Self { mut shared, iterations, perturbation, points, .. } = *self;
        shared.method = match goal {
            Goal::Anneal => Method::Anneal,
            Goal::Ils => Method::Ils { iterations, perturbation },
            Goal::Front => Method::Front { points },
        };
        shared
    }

    fn settings(&self) -> Settings {
        self.settings_for(self.goal)
    }

    pub(crate) fn get(mut self, key: i32, base: IndexBase) -> Result<Value> {
        Ok(self.field(key)?.get(base))
    }

    pub(crate) fn with(self, key: i32, value: Value, base: IndexBase) -> Result<Self> {
        let mut changed = self;
        changed.field(key)?.set(value, base)?;
        changed.settings().check()?;
        if cfg!(feature = "other-methods") {
            Goal::CODES.iter().try_for_each(|&(_, goal)| changed.settings_for(goal).check())?;
        }
        Ok(changed)
    }
}

/// A resumable search, which always has its best design at hand. Workers do its work. With a finite
/// effort, the problem and the settings decide the result, however it is sliced or shared out.
pub struct CSearch {
    parent: &'static CProblem,
    pub(crate) search: Search<'static>,
    pub(crate) has_begun: bool,
    sizes: &'static mut [Size],
}

impl Object for CSearch {
    const KIND: Kind = Kind::Search;
}

impl CSearch {
    fn get(&self, key: i32, base: IndexBase) -> Result<Value> {
        let verdict = self.search.best().map(|(_, verdict)| verdict).ok_or(OUT_OF_ORDER);
        Ok(match key {
            HYDROGEN_SEARCH_COST => verdict?.cost.get(base),
            HYDROGEN_SEARCH_VIOLATION => verdict?.violation.get(base),
            HYDROGEN_SEARCH_IS_OPTIMAL => self.search.is_optimal().get(base),
            HYDROGEN_SEARCH_SOLVES => self.search.solves().get(base),
            HYDROGEN_SEARCH_PROGRESS => self.search.progress().get(base),
            HYDROGEN_SEARCH_FRONT_POINTS => self.search.front().len().get(base),
            HYDROGEN_SEARCH_KEEPS_GUARDS if cfg!(feature = "devices") => {
                self.search.keeps_guards().get(base)
            }
            HYDROGEN_SEARCH_IS_IMPROVED if cfg!(feature = "scenarios") => {
                self.search.is_improved().get(base)
            }
            HYDROGEN_SEARCH_IS_IMPOSSIBLE if cfg!(feature = "scenarios") => {
                self.search.is_impossible().get(base)
            }
            _ => return Err(BAD_KEY),
        })
    }
}

/// The block that a search with the problem's present settings needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_search_size(problem: *const CProblem, bytes: *mut usize) -> i32 {
    handle::read(problem, |this, _| {
        let search = Search::bytes_needed(&this.problem, &this.settings.get().settings());
        handle::size::<CSearch>(&[Block::bytes_for::<Size>(this.links()), search], bytes)
    })
}

/// Makes a search with the problem's present settings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_search_init(
    memory: *mut c_void,
    bytes: usize,
    problem: *const CProblem,
    search: *mut *mut CSearch,
) -> i32 {
    handle::guard(|| {
        let parent = handle::borrow(problem)?;
        handle::init(memory, bytes, Origin::Parent(problem.cast()), search, |mut block| {
            let sizes = block.take(parent.links(), || Size::NONE)?;
            let settings = parent.settings.get().settings();
            let search = Search::new(block.rest(), &parent.problem, &settings)?;
            Ok(CSearch { parent, search, has_begun: false, sizes })
        })
    })
}

/// Starts from `design`; the result is then no worse than it. This must come before any work.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_search_start_from(
    search: *mut CSearch,
    design: *const i32,
    links: i32,
) -> i32 {
    handle::update(search, |this, _, _| {
        if this.has_begun {
            return Err(Error::out_of_order("the search has begun"));
        }
        this.parent.codec.read(&this.parent.problem, (design, links), this.sizes)?;
        Ok(this.search.start_from(this.sizes)?)
    })
}

/// Copies the cheapest feasible design so far, or failing that the one that misses its limits least.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_search_get_design(
    search: *const CSearch,
    design: *mut i32,
    links: i32,
) -> i32 {
    handle::read(search, |CSearch { parent, search, .. }, _| {
        parent.codec.write(&parent.problem, search.best().ok_or(OUT_OF_ORDER)?.0, (design, links))
    })
}

/// Copies a design of the front, with its cost and network resilience. Both rise with `index`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_search_get_front_point(
    search: *const CSearch,
    index: i32,
    design: *mut i32,
    links: i32,
    cost: *mut f64,
    resilience: *mut f64,
) -> i32 {
    handle::read(search, |CSearch { parent, search, .. }, base| {
        let (cost, resilience) = (output(cost)?, output(resilience)?);
        let point = search.front().nth(base.index(index)).ok_or(Error::no_such("point"))?;
        parent.codec.write(&parent.problem, point.design, (design, links))?;
        cost.write(point.cost);
        resilience.write(point.resilience);
        Ok(())
    })
}

/// Reads a HYDROGEN_SEARCH_ key as a whole number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_search_get_int(
    search: *const CSearch,
    key: i32,
    value: *mut i64,
) -> i32 {
    handle::read(search, |this, base| this.get(key, base)?.put_int(value))
}

/// Reads a HYDROGEN_SEARCH_ key as a real number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_search_get_real(
    search: *const CSearch,
    key: i32,
    value: *mut f64,
) -> i32 {
    handle::read(search, |this, base| this.get(key, base)?.put_real(value))
}
