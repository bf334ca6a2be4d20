//! What the loss of each link does to pressure and supply.

use super::steps::{Baseline, Scenarios, Steps};
use super::{AnalysisError, Criteria, TOLERANCE_M};
use crate::hydraulics::{Skeleton, SolveError, Solver};
use crate::memory::Arena;
use crate::network::{NetworkError, Reference};
use crate::simd::{LANES, lanes};
use bytemuck::{CheckedBitPattern, NoUninit};

/// How far the results of an outage can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u32)]
#[non_exhaustive]
pub enum OutageStatus {
    /// It was solved at every step.
    Solved,
    /// At some step the demand beyond a valve is more than its setting allows. The pressures there
    /// mean nothing.
    Starved,
    /// The hydraulics did not converge at some step. The results are those of the others.
    NotConverged,
}

/// The worst that the outage of a link does.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outage {
    /// The link.
    pub link: usize,
    /// Whether every step was solved.
    pub status: OutageStatus,
    /// The least pressure head at a consumer that still has water, if any has.
    pub least_pressure_m: Option<f64>,
    /// That consumer.
    pub at: Option<usize>,
    /// When that is, since the start.
    pub time_s: u32,
    /// The consumers that are then below the least pressure, without those that are cut off.
    pub junctions_below: usize,
    /// The greatest demand that it cuts off at any step, beyond what is cut off already.
    pub cut_off_m3s: f64,
    /// The junctions that have that demand.
    pub junctions_cut_off: usize,
}

#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
#[repr(C)]
struct Record {
    least_pressure_m: f64,
    cut_off_m3s: f64,
    link: u32,
    at: Reference,
    time_s: u32,
    junctions_below: u32,
    junctions_cut_off: u32,
    status: OutageStatus,
}

struct Records<'m>(&'m mut [Record]);

/// Takes each of some links out of service in turn.
pub struct OutageAnalysis<'m> {
    steps: Steps<'m>,
    records: Records<'m>,
}

impl<'m> OutageAnalysis<'m> {
    /// The size of the block that [`OutageAnalysis::new`] needs for so many links.
    pub fn bytes_needed(skeleton: &Skeleton, links: usize) -> usize {
        Arena::measure(|arena| OutageAnalysis::layout(arena, skeleton, links))
    }

    /// Gets ready to study `links`, which may be pumps and valves too.
    pub fn new(
        block: &'m mut [u8],
        skeleton: &'m Skeleton<'m>,
        criteria: &Criteria,
        links: impl IntoIterator<Item = usize, IntoIter: ExactSizeIterator>,
    ) -> Result<Self, AnalysisError> {
        let links = links.into_iter();
        let mut analysis = Arena::carve(block, |arena| Self::layout(arena, skeleton, links.len()))?;
        for (record, link) in analysis.records.0.iter_mut().zip(links) {
            skeleton.network().links().get(link).ok_or(NetworkError::BadIndex("link"))?;
            (record.link, record.least_pressure_m) = (link as u32, f64::INFINITY);
        }
        analysis.steps.start(criteria)?;
        Ok(analysis)
    }

    fn layout(arena: &mut Arena<'m>, skeleton: &'m Skeleton<'m>, links: usize) -> Self {
        Self { steps: Steps::layout(arena, skeleton, links), records: Records(arena.take(links)) }
    }

    /// Solves about `budget` more outages, and says whether the study is complete. It fails only if
    /// the run without any outage does.
    pub fn run(&mut self, budget: u32) -> Result<bool, SolveError> {
        self.steps.run(&mut self.records, budget)
    }

    /// The share of the work that is done, roughly, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.steps.progress()
    }

    /// What is amiss without any outage.
    pub fn baseline(&self) -> Baseline {
        self.steps.baseline
    }

    /// The consumers that are below the least pressure at some time without any outage.
    pub fn low_junctions(&self) -> impl Iterator<Item = usize> {
        self.steps.low_junctions()
    }

    /// The result for a link, by its place in the list, over the steps studied so far. An index
    /// that is out of range panics.
    pub fn result(&self, index: usize) -> Outage {
        let own = &self.records.0[index];
        Outage {
            link: own.link as usize,
            status: own.status,
            least_pressure_m: own.at.get().map(|_| own.least_pressure_m),
            at: own.at.get(),
            time_s: own.time_s,
            junctions_below: own.junctions_below as usize,
            cut_off_m3s: own.cut_off_m3s,
            junctions_cut_off: own.junctions_cut_off as usize,
        }
    }
}

impl Record {
    fn note_pressure(
        &mut self,
        time_s: u32,
        (pressure_m, node): (f64, usize),
        below: impl FnOnce() -> usize,
    ) {
        if pressure_m < self.least_pressure_m {
            (self.least_pressure_m, self.at, self.time_s) =
                (pressure_m, Reference::to(node), time_s);
            self.junctions_below = below() as u32;
        }
    }

    /// Notes the junctions that have no head in the outage, in order.
    fn note_cut_off(&mut self, base: &Solver, nodes: impl Iterator<Item = usize>) {
        let supplied = nodes.filter(|&node| base.head_m(node).is_some());
        let demands_m3s = supplied.map(|node| base.full_demand_m3s(node)).filter(|&m3s| m3s > 0.0);
        let (count, sum_m3s) =
            demands_m3s.fold((0, 0.0), |(count, sum), own| (count + 1, sum + own));
        if sum_m3s > self.cut_off_m3s {
            (self.cut_off_m3s, self.junctions_cut_off) = (sum_m3s, count);
        }
    }

    fn solve_alone(&mut self, steps: &mut Steps) {
        steps.reset_alone();
        steps.alone.take_out_of_service(self.link as usize);
        match steps.solve_alone() {
            Err(error) if !error.has_results() => {
                self.status = OutageStatus::NotConverged;
                return;
            }
            Err(SolveError::Starved { .. }) if self.status == OutageStatus::Solved => {
                self.status = OutageStatus::Starved;
            }
            _ => {}
        }
        let Steps { alone, base, criteria, .. } = &*steps;
        let nodes = 0..base.network().nodes().len();
        self.note_cut_off(base, nodes.filter(|&node| alone.full_demand_m3s(node) == 0.0));
        if let Some(least) = steps.least_pressure(alone) {
            let is_below = |&(pressure_m, _): &(f64, usize)| pressure_m < criteria.min_pressure_m;
            self.note_pressure(steps.time_s, least, || {
                steps.pressures(alone).filter(is_below).count()
            });
        }
    }
}

impl Scenarios for Records<'_> {
    fn enqueue(&mut self, steps: &mut Steps) {
        let Steps { queue, base, .. } = steps;
        (0..self.0.len() as u32).for_each(|index| queue.add(index));
        // A batch takes as long as its slowest lane, and the greater flows take longer to reroute.
        let flow_m3s = |index: u32| base.flow_m3s(self.0[index as usize].link as usize).abs();
        crate::sort::by_key(queue, |&index| (flow_m3s(index).to_bits(), index));
    }

    fn solve(&mut self, steps: &mut Steps, batch: &[u32]) {
        let (time_s, limit_m) = (steps.time_s, steps.criteria.min_pressure_m);
        let mut settled = [false; LANES];
        if let Some((solver, base)) = steps.lanes() {
            solver.clear();
            for (lane, &index) in batch.iter().enumerate() {
                solver.take_out_of_service(lane, self.0[index as usize].link as usize);
            }
            let worst_m = |i: usize| {
                batch.get(i).map_or(f64::INFINITY, |&it| self.0[it as usize].least_pressure_m)
            };
            settled = solver.screen(base, TOLERANCE_M, lanes(|i| worst_m(i) - limit_m));
            let ((margins_m, nodes), mut below) = (solver.least_margins_m(), None);
            for (lane, &index) in batch.iter().enumerate().filter(|&(lane, _)| settled[lane]) {
                let record = &mut self.0[index as usize];
                record.note_cut_off(base, solver.cut_off_nodes(lane));
                record.note_pressure(time_s, (margins_m[lane] + limit_m, nodes[lane]), || {
                    match margins_m[lane] < 0.0 {
                        true => below.get_or_insert_with(|| solver.count_shortfalls())[lane],
                        false => 0,
                    }
                });
            }
        }
        for (&index, _) in batch.iter().zip(settled).filter(|&(_, is_settled)| !is_settled) {
            self.0[index as usize].solve_alone(steps);
        }
    }
}
