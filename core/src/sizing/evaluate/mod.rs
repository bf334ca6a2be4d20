//! Judging designs by true solves.
//!
//! | module | its job |
//! |---|---|
//! | [`evaluator`], [`timeline`] | the full verdict, period by period |
//! | [`review`], [`caution`] | guards, energy, and what else a verdict leaves out |
//! | [`batch`], [`group`] | the same for eight designs, or eight scenarios, at once |
//! | [`margins`], [`active_set`] | the limits and the periods that bind |
//! | [`derivatives`] | how their margins respond to each pipe |
//! | [`screen`] | whether one pipe may shrink, mostly without a full solve |

mod active_set;
mod batch;
mod caution;
mod derivatives;
mod design_group;
mod evaluator;
mod group;
mod margins;
mod review;
mod screen;
mod timeline;
mod verdict;

pub(crate) use active_set::ActiveSet;
pub use batch::Batch;
pub use caution::{Caution, CautionKind};
pub use evaluator::Evaluator;
pub(crate) use evaluator::Solved;
pub(crate) use group::Accuracy;
pub(crate) use margins::{Margins, Standing};
pub use review::Review;
pub(crate) use review::{FINE_STEP_S, Run};
pub(crate) use screen::MoveScreen;
pub use verdict::Verdict;
