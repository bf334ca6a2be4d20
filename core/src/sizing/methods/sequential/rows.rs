//! Choosing the limits of each solved period that are to be differentiated.

use super::curves::Block;
use super::duties::Duties;
use super::gauges::{Gauge, Gauges, Lanes};
use super::model::Model;
use super::options::Options;
use crate::memory::{Arena, List};
use crate::simd::{LANES, lanes, vectorised};
use crate::sizing::evaluate::{Evaluator, Margins, Solved, Standing};
use crate::sizing::problem::{Form, Period, Problem, Size, When};
use bytemuck::{Pod, Zeroable};

/// Stands for no node, and for no time.
const NONE: u32 = u32::MAX;
/// A scenario's candidates are the nodes that would be worst if it drew them down by these many times
/// as much again: its worst node, one that is near the draw and nearly as bad, and the draw itself.
const EXPOSURES: [f32; 3] = [0.0, 1.5, 20.0];
/// Ceilings and limits in pipes are differentiated if they are this near in normal running, and in
/// a scenario.
const NEAR_M: [f32; 2] = [3.0, 1.0];

/// What is remembered of a node in normal running, or of a scenario, from one pass to the next.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct History {
    /// Its least margin in this pass so far, and when.
    least_m: f32,
    least_at_s: u32,
    /// That time in the pass before, until a period has stood for it.
    due_s: u32,
    /// For a scenario: the last two nodes that were its worst while it failed. Without them, a search
    /// can go back and forth between two designs that each break what the other's model left out.
    suspects: [u32; 2],
}

impl History {
    /// Notes a margin, and says whether this is a period to model: the worst of the last pass, or one
    /// that fails by more than any before it.
    fn note(&mut self, margin_m: f32, time_s: u32, is_last_chance: bool) -> bool {
        let is_due = self.due_s != NONE && (time_s >= self.due_s || is_last_chance);
        let is_worse = margin_m < self.least_m.min(0.0);
        if margin_m < self.least_m {
            (self.least_m, self.least_at_s) = (margin_m, time_s);
        }
        if is_due {
            self.due_s = NONE;
        }
        is_due || is_worse
    }
}

/// A node that has a minimum pressure in some period.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Junction {
    node: u32,
    /// In normal running, at the present time.
    pressure_m: f32,
}

pub(super) struct Rows<'m> {
    problem: &'m Problem<'m>,
    pub(super) gauges: Gauges<'m>,
    duties: Duties<'m>,
    margins: Margins<'m>,
    /// By node, and then by scenario.
    histories: &'m mut [History],
    /// Those that have a minimum in normal running come first, and this many.
    junctions: List<'m, Junction>,
    limited: usize,
    /// By node, if resilience counts: what its uniformity multiplies.
    surpluses: &'m mut [f32],
}

impl<'m> Rows<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        let nodes = problem.network().nodes().len();
        Self {
            problem,
            gauges: Gauges::layout(arena, problem),
            duties: Duties::layout(arena, problem),
            margins: Margins::layout(arena, problem),
            histories: arena.take(nodes + problem.scenario_count()),
            junctions: arena.list(nodes),
            limited: 0,
            surpluses: arena.take(nodes),
        }
    }

    /// Forgets every earlier pass.
    pub(super) fn forget(&mut self) {
        let least_at_s = self.problem.peak_time_s();
        self.histories.fill(History { least_at_s, suspects: [NONE; 2], ..History::zeroed() });
        self.junctions.clear();
        for has_minimum in [true, false] {
            self.limited = self.junctions.len();
            for node in 0..self.surpluses.len() {
                if self.problem.pressures_m(node)[0].is_finite() == has_minimum {
                    self.junctions.add(Junction { node: node as u32, pressure_m: 0.0 });
                }
            }
        }
    }

    /// Begins a pass through the periods.
    pub(super) fn begin(&mut self) {
        for history in self.histories.iter_mut() {
            (history.due_s, history.least_m) = (history.least_at_s, f32::MAX);
        }
        self.duties.clear();
    }

    /// Ends it.
    pub(super) fn finish(&self, options: &mut Options) {
        self.duties.write(self.problem, options);
    }

    /// Reads the period that `evaluator` has just solved alone.
    pub(super) fn scan(&mut self, evaluator: &Evaluator, wants_resilience: bool) -> Standing {
        self.gauges.begin(Solved::Alone(evaluator.period()));
        self.margins.scan(evaluator, evaluator.period(), wants_resilience)
    }

    /// Adds the rows that the period of the last scan calls for.
    pub(super) fn add(
        &mut self,
        evaluator: &mut Evaluator,
        options: &mut Options,
        model: &mut Model,
    ) {
        let (period, is_last) = (evaluator.period(), evaluator.is_at_end());
        if period.load_case.is_some() {
            let periods = lanes(|lane| (lane == 0).then_some(period));
            let margins_m = |node: usize| [self.margins.subtrees[node].margin_m; LANES];
            let ranks =
                choose(self.problem, self.histories, &self.junctions, periods, is_last, margins_m);
            self.add_ranks(evaluator, periods, &ranks, options, model);
        }
        // In normal running each critical node is a candidate, in the period in which it is worst.
        let nodes = if period.is_normal() { self.junctions.len() } else { 0 };
        let floors = self.junctions[..nodes].iter_mut().filter_map(|junction| {
            let (node, own) =
                (junction.node as usize, self.margins.subtrees[junction.node as usize]);
            let is_wanted = self.histories[node].note(own.margin_m, period.time_s, is_last);
            let is_critical = own.critical == junction.node && own.margin_m < f32::MAX;
            (is_wanted && is_critical)
                .then_some(Gauge { form: Form::Floor(node), margin_m: own.margin_m })
        });
        let near = self
            .margins
            .candidates
            .iter()
            .filter(|it| it.margin_m < NEAR_M[usize::from(!period.is_normal())]);
        let mut all =
            floors.chain(near.map(|it| Gauge { form: it.form(), margin_m: it.margin_m })).fuse();
        loop {
            let gauges: Lanes = core::array::from_fn(|_| all.next());
            self.gauges.add_rows(evaluator, &gauges, false, options, model);
            if gauges[LANES - 1].is_none() {
                break;
            }
        }
        for junction in &mut self.junctions[..nodes] {
            junction.pressure_m =
                evaluator.solver().pressure_m(junction.node as usize).unwrap_or(0.0) as f32;
        }
        self.duties.note(evaluator, &mut self.gauges, options);
    }

    /// Adds the rows that the scenarios call for which `evaluator` has just solved together.
    pub(super) fn add_group(
        &mut self,
        evaluator: &mut Evaluator,
        options: &mut Options,
        model: &mut Model,
    ) {
        let Some(group) = evaluator.group() else { return };
        let (periods, nodes) = (group.periods, self.problem.network().nodes());
        let ranks = vectorised(
            #[inline(always)]
            || {
                choose(
                    self.problem,
                    self.histories,
                    &self.junctions[..self.limited],
                    periods,
                    evaluator.is_at_end(),
                    #[inline(always)]
                    |node| {
                        let heads_m = group.lanes.heads_m(node);
                        lanes(|i| (heads_m[i] - nodes[node].elevation_m - group.floors_m[i]) as f32)
                    },
                )
            },
        );
        self.gauges.begin(Solved::Together);
        self.add_ranks(evaluator, periods, &ranks, options, model);
    }

    fn add_ranks(
        &mut self,
        evaluator: &mut Evaluator,
        periods: [Option<Period>; LANES],
        ranks: &[Lanes],
        options: &mut Options,
        model: &mut Model,
    ) {
        if ranks[0].iter().all(Option::is_none) {
            return;
        }
        self.gauges.fit(evaluator, options);
        for (lane, period) in periods.iter().enumerate() {
            let closures =
                period.iter().flat_map(|it| it.load_case).flat_map(|it| self.problem.closures(it));
            closures
                .filter_map(|link| options.index_of(link))
                .for_each(|pipe| self.gauges.leave_out(pipe, lane));
        }
        for (rank, gauges) in ranks.iter().enumerate() {
            self.gauges.add_rows(evaluator, gauges, rank > 0, options, model);
        }
    }

    /// Works out what each option would add to the resilience of the period of the last scan.
    pub(super) fn add_resilience(
        &mut self,
        evaluator: &mut Evaluator,
        options: &mut Options,
        design: &mut [Size],
    ) {
        self.gauges.fit(evaluator, options);
        evaluator.weigh_resilience(&mut self.gauges.response, self.surpluses);
        for index in 0..options.pipes.len() {
            let (pipe, curve) =
                (options.pipes[index], self.gauges.curve(evaluator, options, index));
            let (link, derivative) =
                (pipe.link as usize, self.gauges.response.derivatives(pipe.position)[0]);
            for size in self.problem.allowed(link) {
                design[link] = size;
                let ends = self.problem.network().links()[link].ends();
                let likeness = ends.map(|node| {
                    self.surpluses[node] * self.problem.uniformity(node, design) as f32
                });
                let terms = &mut options.of_mut(index)[usize::from(size.0)];
                let extra_m = curve.extra_per_m * curve.loss_m(terms.conveyance);
                terms.resilience = derivative * extra_m + likeness[0] + likeness[1];
            }
            design[link] = pipe.anchor;
        }
    }
}

/// The candidates of the scenario in each lane, the worst node first: one for each of [`EXPOSURES`],
/// and a suspect. A margin is NaN or `f32::MAX` where a node has none.
#[inline(always)]
fn choose(
    problem: &Problem,
    histories: &mut [History],
    junctions: &[Junction],
    periods: [Option<Period>; LANES],
    is_last_time: bool,
    margins_m: impl Fn(usize) -> Block,
) -> [Lanes; EXPOSURES.len() + 1] {
    let (mut scores, mut nodes) =
        ([[f32::MAX; LANES]; EXPOSURES.len()], [[NONE; LANES]; EXPOSURES.len()]);
    for junction in junctions {
        let own_m = margins_m(junction.node as usize);
        for ((least, nodes), exposure) in scores.iter_mut().zip(&mut nodes).zip(EXPOSURES) {
            let score: Block = lanes(|i| own_m[i] + exposure * (own_m[i] - junction.pressure_m));
            *nodes = lanes(|i| if score[i] < least[i] { junction.node } else { nodes[i] });
            *least = lanes(|i| if score[i] < least[i] { score[i] } else { least[i] });
        }
    }
    let mut ranks = [[None; LANES]; EXPOSURES.len() + 1];
    for (lane, period) in periods.iter().enumerate() {
        let Some(Period { time_s, load_case: Some(scenario), .. }) = *period else { continue };
        let history = &mut histories[problem.network().nodes().len() + scenario];
        let recurs = problem.scenario(scenario).when == When::EveryStep && problem.has_memory();
        let (worst, least_m) = (nodes[0][lane], scores[0][lane]);
        if !history.note(least_m, time_s, is_last_time || !recurs) {
            continue;
        }
        let exposed: [u32; EXPOSURES.len()] = lanes(|rank| nodes[rank][lane]);
        let suspect = history.suspects.into_iter().find(|node| !exposed.contains(node));
        if least_m < 0.0 && history.suspects[0] != worst {
            history.suspects = [worst, history.suspects[0]];
        }
        let mut rank = 0;
        for (index, node) in exposed.into_iter().chain(suspect).enumerate() {
            if node != NONE && !exposed[..index].contains(&node) {
                let margin_m = margins_m(node as usize)[lane];
                ranks[rank][lane] = (margin_m < f32::MAX)
                    .then_some(Gauge { form: Form::Floor(node as usize), margin_m });
                rank += 1;
            }
        }
    }
    ranks
}
