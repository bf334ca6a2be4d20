//! The flow that is available to fight a fire at each hydrant.

use super::steps::{Baseline, Scenarios, Steps};
use super::{AnalysisError, Criteria, TOLERANCE_M};
use crate::hydraulics::{AvailableDraw, DrawSearch, Skeleton, SolveError};
use crate::memory::Arena;
use crate::network::{NetworkError, Reference, bore_area_m2};
use crate::simd::{LANES, lanes};
use bytemuck::{CheckedBitPattern, NoUninit};

/// The first draw that is tried has this speed in the widest link at the hydrant.
const START_VELOCITY_MS: f64 = 2.5;
/// It is at least this, as at a pump, which has no bore.
const LEAST_START_M3S: f64 = 1e-3;

/// What sets the flow at a hydrant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u32)]
#[non_exhaustive]
pub enum FireFlowStatus {
    /// No junction reaches the least pressure at [`FireFlow::MOST_M3S`].
    Unlimited,
    /// More would take a junction below the least pressure.
    Limited,
    /// A junction is below the least pressure without any fire, so there is no flow.
    AlreadyLow,
    /// No water can come to the hydrant.
    CutOff,
    /// The flow holds at every time, but the hydraulics did not converge with more.
    NotConverged,
}

/// The result at a hydrant, at the time when it is least.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FireFlow {
    /// The hydrant's junction.
    pub node: usize,
    /// What sets the flow.
    pub status: FireFlowStatus,
    /// The greatest extra draw that leaves the hydrant and every consumer at the least pressure.
    /// Pressure-dependent demand never reduces it.
    pub available_m3s: f64,
    /// The junction that it brings to the least pressure, or that is already below it.
    pub limited_by: Option<usize>,
    /// The time since the start.
    pub time_s: u32,
    /// The hydrant's pressure head without the fire.
    pub static_pressure_m: Option<f64>,
    /// The hydrant's pressure head at the available flow.
    pub residual_pressure_m: Option<f64>,
}

impl FireFlow {
    /// The greatest flow that is tried, which is far more than any fire takes.
    pub const MOST_M3S: f64 = 100.0;
}

#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
#[repr(C)]
struct Hydrant {
    available_m3s: f64,
    /// NaN where there is none.
    static_pressure_m: f64,
    residual_pressure_m: f64,
    node: u32,
    limited_by: Reference,
    time_s: u32,
    status: FireFlowStatus,
}

struct Hydrants<'m> {
    skeleton: &'m Skeleton<'m>,
    list: &'m mut [Hydrant],
}

/// Finds the fire flow that is available at each of some hydrants.
pub struct FireFlowAnalysis<'m> {
    steps: Steps<'m>,
    hydrants: Hydrants<'m>,
}

impl<'m> FireFlowAnalysis<'m> {
    /// The size of the block that [`FireFlowAnalysis::new`] needs for so many hydrants.
    pub fn bytes_needed(skeleton: &Skeleton, hydrants: usize) -> usize {
        Arena::measure(|arena| FireFlowAnalysis::layout(arena, skeleton, hydrants))
    }

    /// Gets ready to study `hydrants`, which are junctions.
    pub fn new(
        block: &'m mut [u8],
        skeleton: &'m Skeleton<'m>,
        criteria: &Criteria,
        hydrants: impl IntoIterator<Item = usize, IntoIter: ExactSizeIterator>,
    ) -> Result<Self, AnalysisError> {
        let nodes = hydrants.into_iter();
        let mut analysis = Arena::carve(block, |arena| Self::layout(arena, skeleton, nodes.len()))?;
        for (hydrant, node) in analysis.hydrants.list.iter_mut().zip(nodes) {
            if skeleton.network().nodes().get(node).is_none_or(|node| node.is_source()) {
                return Err(NetworkError::BadIndex("junction").into());
            }
            (hydrant.node, hydrant.available_m3s) = (node as u32, FireFlow::MOST_M3S);
            (hydrant.static_pressure_m, hydrant.residual_pressure_m) = (f64::NAN, f64::NAN);
        }
        analysis.steps.start(criteria)?;
        Ok(analysis)
    }

    fn layout(arena: &mut Arena<'m>, skeleton: &'m Skeleton<'m>, hydrants: usize) -> Self {
        Self {
            steps: Steps::layout(arena, skeleton, hydrants),
            hydrants: Hydrants { skeleton, list: arena.take(hydrants) },
        }
    }

    /// Solves about `budget` more fires, and says whether the study is complete. It fails only if
    /// the run without any fire does.
    pub fn run(&mut self, budget: u32) -> Result<bool, SolveError> {
        self.steps.run(&mut self.hydrants, budget)
    }

    /// The share of the work that is done, roughly, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.steps.progress()
    }

    /// What is amiss without any fire.
    pub fn baseline(&self) -> Baseline {
        self.steps.baseline
    }

    /// The consumers that are below the least pressure at some time without any fire.
    pub fn low_junctions(&self) -> impl Iterator<Item = usize> {
        self.steps.low_junctions()
    }

    /// The result at a hydrant, by its place in the list, over the steps studied so far. An index
    /// that is out of range panics.
    pub fn result(&self, index: usize) -> FireFlow {
        let own = &self.hydrants.list[index];
        FireFlow {
            node: own.node as usize,
            status: own.status,
            available_m3s: own.available_m3s,
            limited_by: own.limited_by.get(),
            time_s: own.time_s,
            static_pressure_m: Some(own.static_pressure_m).filter(|it| !it.is_nan()),
            residual_pressure_m: Some(own.residual_pressure_m).filter(|it| !it.is_nan()),
        }
    }
}

impl Hydrant {
    /// Takes the present step for the worst.
    fn record(
        &mut self,
        steps: &Steps,
        status: FireFlowStatus,
        flow_m3s: f64,
        limit: Option<usize>,
    ) {
        (self.status, self.available_m3s, self.time_s) = (status, flow_m3s, steps.time_s);
        self.limited_by = limit.map_or(Reference::NONE, Reference::to);
        let pressure_m = steps.base.pressure_m(self.node as usize);
        self.static_pressure_m =
            pressure_m.filter(|_| status != FireFlowStatus::CutOff).unwrap_or(f64::NAN);
        self.residual_pressure_m = f64::NAN;
    }
}

impl Hydrants<'_> {
    fn search(&self, steps: &Steps, index: u32) -> DrawSearch {
        let (hydrant, network) = (&self.list[index as usize], steps.network());
        let node = hydrant.node as usize;
        let links = self.skeleton.adjacency().links_at(node).iter();
        let widest_m = links.map(|&it| network.links()[it as usize].diameter_m).fold(0.0, f64::max);
        DrawSearch {
            node,
            floor_m: network.nodes()[node].elevation_m + steps.criteria.min_pressure_m,
            start_m3s: match hydrant.status {
                FireFlowStatus::Unlimited => {
                    (START_VELOCITY_MS * bore_area_m2(widest_m)).max(LEAST_START_M3S)
                }
                _ => hydrant.available_m3s,
            },
            most_m3s: hydrant.available_m3s,
        }
    }
}

impl Scenarios for Hydrants<'_> {
    fn enqueue(&mut self, steps: &mut Steps) {
        let limit_m = steps.criteria.min_pressure_m;
        let lowest = steps.least_pressure(&steps.base).filter(|&(least_m, _)| least_m < limit_m);
        for (index, hydrant) in self.list.iter_mut().enumerate().rev() {
            let node = hydrant.node as usize;
            match steps.base.pressure_m(node) {
                _ if hydrant.available_m3s == 0.0 => {}
                None => hydrant.record(steps, FireFlowStatus::CutOff, 0.0, None),
                Some(own_m) if own_m < limit_m || lowest.is_some() => {
                    let low = lowest.map_or(node, |(_, low)| low);
                    hydrant.record(steps, FireFlowStatus::AlreadyLow, 0.0, Some(low));
                }
                Some(_) => steps.queue.add(index as u32),
            }
        }
    }

    fn solve(&mut self, steps: &mut Steps, batch: &[u32]) {
        let searches: [DrawSearch; LANES] = lanes(|i| self.search(steps, batch[i % batch.len()]));
        let found =
            steps.lanes().map(|(lanes, base)| lanes.find_draws(base, TOLERANCE_M, &searches));
        for ((&index, search), found) in batch.iter().zip(&searches).zip(found.unwrap_or_default())
        {
            let hydrant = &mut self.list[index as usize];
            let found = match found {
                AvailableDraw::Unsettled => steps.find_draw_alone(search),
                settled => Some((settled, true)),
            };
            match found {
                None => hydrant.record(steps, FireFlowStatus::CutOff, 0.0, None),
                Some((AvailableDraw::Limited { flow_m3s, node, head_m }, has_converged)) => {
                    let status = if has_converged {
                        FireFlowStatus::Limited
                    } else {
                        FireFlowStatus::NotConverged
                    };
                    hydrant.record(steps, status, flow_m3s, Some(node));
                    hydrant.residual_pressure_m =
                        head_m - steps.network().nodes()[search.node].elevation_m;
                }
                Some((AvailableDraw::Ample, _)) if hydrant.static_pressure_m.is_nan() => {
                    hydrant.record(steps, FireFlowStatus::Unlimited, FireFlow::MOST_M3S, None);
                }
                Some(_) => {}
            }
        }
    }
}
