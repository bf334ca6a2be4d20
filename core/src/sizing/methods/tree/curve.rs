//! Cost curves: the least cost of a subtree as a step function of the head at its top.
//!
//! Heads are whole nanometres, so that adding a loss and taking it off again is exact.

use crate::memory::{Full, List};
use crate::sizing::problem::Size;
use bytemuck::{Pod, Zeroable};

/// The cost from one head up to the next step's. Below a curve's first step it is infinite.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub(super) struct Step {
    pub(super) from_nm: i64,
    pub(super) cost: f64,
    /// The size of the top pipe that gives this cost.
    pub(super) size: Size,
}

impl Step {
    const NOWHERE: Self = Self::new(i64::MAX, f64::INFINITY, Size::NONE);

    pub(super) const fn new(from_nm: i64, cost: f64, size: Size) -> Self {
        Self { from_nm, cost, size }
    }
}

/// Heads and losses are held within a thousand kilometres, so that no sum of them overflows.
pub(super) const FAR_NM: i64 = 1_000_000_000_000_000;

pub(super) fn nanometres(metres: f64) -> i64 {
    ((metres * 1e9) as i64).clamp(-FAR_NM, FAR_NM)
}

/// Writes `join` of two curves at every head up to `top_nm`.
#[inline(always)]
fn merge(
    first: &[Step],
    second: impl Fn(usize) -> Option<Step>,
    top_nm: i64,
    out: &mut List<Step>,
    join: impl Fn(Step, Step) -> (f64, Size),
) -> Result<(), Full> {
    let (mut a, mut b, mut last) = (Step::NOWHERE, Step::NOWHERE, (f64::INFINITY, Size::NONE));
    let (mut i, mut j) = (0, 0);
    out.clear();
    loop {
        let next_a = first.get(i).copied().unwrap_or(Step::NOWHERE);
        let next_b = second(j).unwrap_or(Step::NOWHERE);
        let from_nm = next_a.from_nm.min(next_b.from_nm);
        if from_nm > top_nm {
            return Ok(());
        }
        (a, i) = if next_a.from_nm == from_nm { (next_a, i + 1) } else { (a, i) };
        (b, j) = if next_b.from_nm == from_nm { (next_b, j + 1) } else { (b, j) };
        let joined = join(a, b);
        if joined != last && joined.0.min(last.0) < f64::INFINITY {
            out.push(Step::new(from_nm, joined.0, joined.1))?;
            last = joined;
        }
    }
}

/// The curve of two subtrees that hang from one node.
pub(super) fn add(
    first: &[Step],
    second: &[Step],
    top_nm: i64,
    out: &mut List<Step>,
) -> Result<(), Full> {
    merge(first, |j| second.get(j).copied(), top_nm, out, |a, b| (a.cost + b.cost, Size::NONE))
}

/// The cheaper of `best`, and of `below` behind a pipe whose loss, cost and size are `pipe`'s.
pub(super) fn offer(
    best: &[Step],
    below: &[Step],
    pipe: Step,
    top_nm: i64,
    out: &mut List<Step>,
) -> Result<(), Full> {
    let behind = |it: &Step| Step::new(it.from_nm + pipe.from_nm, it.cost + pipe.cost, pipe.size);
    let cheaper =
        |a: Step, b: Step| if b.cost < a.cost { (b.cost, b.size) } else { (a.cost, a.size) };
    merge(best, |j| below.get(j).map(behind), top_nm, out, cheaper)
}

/// Drops steps until at most `most` are left. That only ever raises the cost at a head.
///
/// The first step stays. Of each later run, the step that stays is the one furthest under the line
/// across the run, since a cheap design is made of points near the convex hull.
pub(super) fn thin(curve: &mut List<Step>, most: usize) {
    let run = curve.len().div_ceil(most.max(6) - 4);
    let (mut kept, mut start) = (1, 1);
    while start < curve.len() {
        let steps = &curve[start..curve.len().min(start + run)];
        let (before, end) = (curve[kept - 1], steps[steps.len() - 1]);
        let falling = steps.windows(2).take_while(|pair| pair[1].cost <= pair[0].cost).count() + 1;
        start += steps.len();
        let step = if falling == steps.len() && steps[0].cost <= before.cost && start < curve.len()
        {
            let slope = (before.cost - end.cost) / (end.from_nm - before.from_nm) as f64;
            let height = |it: &Step| it.cost + slope * (it.from_nm - before.from_nm) as f64;
            steps.iter().copied().reduce(|a, b| if height(&b) < height(&a) { b } else { a })
        } else if falling == steps.len() && steps[0].cost <= before.cost {
            Some(end)
        } else {
            // A maximum pressure makes the curve rise. The dearest step then stands for the run.
            let dearest = steps.iter().copied().reduce(|a, b| if b.cost > a.cost { b } else { a });
            dearest.map(|it| Step { from_nm: steps[0].from_nm, ..it })
        };
        curve[kept] = step.unwrap_or(end);
        kept += 1;
    }
    curve.truncate(kept);
}
