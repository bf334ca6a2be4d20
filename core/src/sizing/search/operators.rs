//! The operators of the default search, and the constants that the planner draws their terms from.
//!
//! No one temperature suits every network, so each task draws its own from a wide range, evenly in
//! the logarithm. A *heat* is a first temperature over the mean cost of one step in size. At 0.1 an
//! anneal only polishes, and at 5 it forgets where it began.

use crate::random::Random;

/// A way to make a new design.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    /// Chooses a forest from nothing, sizes it exactly, and anneals. It finds other flow patterns.
    NewForest,
    /// The same from the flow pattern of a kept design, which it changes in a few loops.
    Reroute,
    /// Sizes the forest of a kept design exactly. That makes trades among many pipes in series,
    /// which moves of one or two pipes cannot.
    ResizeForest,
    /// Anneals a kept design.
    Reheat,
    /// Anneals the pipes around one place, hot enough to change their flow pattern.
    District,
    /// Copies a district from one kept design into another, and anneals the seam.
    Graft,
}

/// What sort of problem the operators are drawn for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Regime {
    Usual,
    /// There is time to refine only one design, so there is none to graft from.
    Large,
    /// A tree has only one forest, and the first tasks have sized that.
    TreeOverTime,
    /// Pipes that exist carry water round their loops, so a design is nothing like a forest.
    Reinforcement,
}

/// The terms of an operator.
pub(super) struct Terms {
    /// Its weight in each [`Regime`].
    weights: [u8; 4],
    /// The range of heats of its anneal.
    pub(super) heats: [f64; 2],
    /// If it makes a forest, the ranges of its sweeps of swaps and of their heats.
    pub(super) routing: Option<[[f64; 2]; 2]>,
}

impl Operator {
    const ALL: [Self; 6] = [
        Self::NewForest,
        Self::Reroute,
        Self::ResizeForest,
        Self::Reheat,
        Self::District,
        Self::Graft,
    ];

    #[rustfmt::skip]
    pub(super) fn terms(self) -> Terms {
        let (weights, heats, routing) = match self {
            Self::NewForest =>    ([5, 2, 0, 0], [0.3, 5.0],  Some([[60.0, 200.0], [0.7, 10.0]])),
            Self::Reroute =>      ([2, 2, 0, 0], [0.1, 1.0],  Some([[20.0, 100.0], [0.04, 0.7]])),
            Self::ResizeForest => ([1, 1, 0, 0], [0.05, 0.5], Some([NO_SWEEPS, [1.0, 1.0]])),
            Self::Reheat =>       ([3, 3, 3, 3], [0.2, 2.5],  None),
            Self::District =>     ([5, 5, 5, 5], [0.5, 8.0],  None),
            Self::Graft =>        ([4, 0, 4, 4], [0.1, 0.8],  None),
        };
        Terms { weights, heats, routing }
    }

    pub(super) fn draw(regime: Regime, random: &mut Random) -> Self {
        random.pick(Self::ALL.map(|it| (it, usize::from(it.terms().weights[regime as usize]))))
    }
}

/// A range of sweeps that rounds down to none.
const NO_SWEEPS: [f64; 2] = [0.5, 0.5];

// The budget. Work is counted in moves of an anneal.

/// The budget is this times the effort, times the decisions to the power of [`BUDGET_EXPONENT`].
pub(super) const BUDGET_WORK: f64 = 3e5;
/// Below 1, since each district of a large network is no harder than a small network.
pub(super) const BUDGET_EXPONENT: f64 = 0.8;
/// A front has many designs to find, and gets this many budgets.
pub(super) const FRONT_BUDGETS: f64 = 4.0;
/// A problem with many scenarios has slow rounds, and gets this many.
pub(super) const SCENARIO_BUDGETS: f64 = 2.0;
/// What any task is charged for its first solves, so that a budget of empty tasks still ends.
pub(super) const TASK_WORK: f64 = 1e3;
/// Within this share of a proven bound, the budget shrinks with what is left to gain,
pub(super) const NEAR_BOUND: f64 = 0.01;
/// but to no less than this share of itself.
pub(super) const LEAST_BUDGET: f64 = 0.02;

// The order of tasks.

/// Under a budget, a task is planned from the results of those that came this many or more before
/// it. So that many can run at once.
pub(super) const LAG: usize = 8;
/// The tasks among which is the exact program for a tree. Any budget allows them.
pub(super) const FIRST_TASKS: u64 = 3;
/// Every task starts afresh until the pool has this many designs to recombine,
pub(super) const FOUNDERS: usize = 4;
/// or until this many tasks have shown that good designs are all alike.
pub(super) const FOUNDING_TASKS: u64 = 32;
/// The share of the tasks that are descents, where pipes have choices but scenarios are few.
pub(super) const DESCENT_SHARE: f64 = 0.15;
/// More pipes than this have too many limits that bind for one anneal's model.
pub(super) const LARGE_PIPES: usize = 1500;

// The length of an anneal, in moves for each pipe. It grows as the root of the work so far, so that
// the search has a good answer whenever it is stopped, and long anneals when it has the time.

pub(super) const FIRST_LENGTH: f64 = 300.0;
pub(super) const LENGTH_GROWTH: f64 = 100.0;
/// A front needs many anneals more than it needs long ones.
pub(super) const FRONT_LENGTH_GROWTH: f64 = LENGTH_GROWTH / 30.0;
/// That length cools by this many factors of e. A cooler start is shorter in proportion.
pub(super) const FULL_COOLING: f64 = 5.0;
/// Each solve covers the whole network, so a district pays for one in this many of all pipes too.
pub(super) const OVERHEAD_PIPES: usize = 8;

// Heats that stand in for an operator's own.

/// The first task, and the one after the exact program, should give an answer soon.
pub(super) const FIRST_HEATS: [f64; 2] = [0.2, 0.5];
/// The caller's design is worth keeping close to.
pub(super) const CALLERS_HEATS: [f64; 2] = [0.1, 1.0];
/// In a large network a hot district takes too long to settle.
pub(super) const LARGE_DISTRICT_HEATS: [f64; 2] = [0.2, 2.0];

// Districts.

/// The range of a district's share of the pipes, or of [`LARGE_PIPES`],
pub(super) const DISTRICT_SHARES: [f64; 2] = [0.05, 0.6];
/// on top of about two loops.
pub(super) const LEAST_DISTRICT: usize = 8;
/// A graft is annealed together with its seam, in a district of this many times its pipes.
pub(super) const SEAM_FACTOR: usize = 3;

// Forests.

/// The range of the least price of a node's pressure, over the mean.
pub(super) const PRICE_FLOORS: [f64; 2] = [0.05, 0.4];
/// A looped network's forest is sized this often at least and at most, for its chords' flows.
pub(super) const PASSES: [usize; 2] = [2, 4];
/// An anneal mends a small miss best, but not many or large ones. Where those are likely, the forest
/// is sized again up to this often.
pub(super) const MENDS: u32 = 12;
/// The head that each such sizing adds to the reserve of a node that fell short.
pub(super) const MENDING_RESERVE_M: f64 = 0.3;

// The front.

/// The share of its tasks that only lower the cost, for its cheap end.
pub(super) const CHEAP_END_SHARE: f64 = 0.1;
/// The share of the others that put a price on resilience, which lets them reach past its ends.
pub(super) const PRICED_SHARE: f64 = 0.2;
/// The range of that price, over the cost of the cheapest design.
pub(super) const RESILIENCE_PRICES: [f64; 2] = [0.3, 1000.0];
/// The least span of resilience that its tasks are spread over.
pub(super) const LEAST_SPAN: f64 = 0.01;
/// They aim up to this share of the span, so that its top is pushed on too.
pub(super) const OVERSHOOT: f64 = 1.02;
/// The range of a walk's temperature, over that span.
pub(super) const WALK_HEATS: [f64; 2] = [3e-5, 3e-3];
/// The heats of an anneal for its first point, and for any other.
pub(super) const FIRST_POINT_HEATS: [f64; 2] = [0.05, 0.3];
pub(super) const POINT_HEATS: [f64; 2] = [0.05, 3.0];

// The pool.

/// The designs that it keeps.
pub(super) const POOL_DESIGNS: usize = 10;
/// Two designs are alike if they differ in no more than this share of the pipes that are enlarged.
pub(super) const ALIKE_SHARE: f64 = 0.25;
