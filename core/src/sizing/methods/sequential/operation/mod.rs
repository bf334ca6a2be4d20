//! The part of a descent's pass that deals with pumps and tanks.
//!
//! After the stated limits, the design gets a [`Review`], whose run is kept as a [`Trajectory`]. A
//! sweep through that then adds a row to the model for each guard that could bind, and the energy to
//! the price of each option.

mod rounds;
mod sensitivities;
mod trajectory;

use super::model::Model;
use super::options::Options;
use crate::energy::{DAY_S, efficiency, kw_per_m4s, lift_m, pumps};
use crate::hydraulics::{Response, Solver};
use crate::memory::Arena;
use crate::simd::LANES;
use crate::sizing::evaluate::{Evaluator, FINE_STEP_S, Review, Run, Verdict};
use crate::sizing::problem::{
    CUT_OFF_M, Guard, Guards, OUTLOOK_DAYS, Problem, SLACK, Size, Watched,
};
use sensitivities::{Sensitivities, weigh_inflow};
use trajectory::Trajectory;

/// The longest step of a review that only steers.
const COARSE_STEP_S: u32 = 1800;
/// Tanks make a run jump when a pump starts a step later. A guard that fails a design which was meant
/// to keep it is then given this share of the miss as a reserve, up to this much each time.
const RESERVE_SHARE: f32 = 0.5;
const MOST_RESERVE_M: f32 = 0.5;

pub(super) struct Operation<'m> {
    problem: &'m Problem<'m>,
    review: Review<'m>,
    trajectory: Trajectory<'m>,
    sensitivities: Sensitivities<'m>,
    is_started: bool,
    is_fine: bool,
    /// The least margin of the guards in the design that the model is made at.
    anchor_margin_m: f64,
    /// The next spell of the sweep.
    spell: usize,
    /// By guard: the margin that the model aims for.
    reserves_m: &'m mut [f32],
    /// By node: the margins of its least pressure, as in [`Trajectory::lows`].
    margins_m: &'m mut [[f32; 2]],
    /// By tank, if tanks must recover: the margin of its last level, until that has its row.
    recoveries_m: &'m mut [f32],
    /// For each pump and last for the energy, by pipe: the effects so far on its volume, or its cost.
    sums: &'m mut [f32],
    /// By tank, and then by pipe: the effects on its least level of the last day but one.
    earlier_levels: &'m mut [f32],
    /// By pump: the time that its volume covers.
    running_s: &'m mut [f32],
}

/// What a sweep writes to, and on what terms.
pub(super) struct Sweep<'a, 'm> {
    pub(super) response: &'a mut Response<'m>,
    pub(super) options: &'a mut Options<'m>,
    pub(super) model: &'a mut Model<'m>,
    pub(super) optimism: f32,
    pub(super) reserve_m: f32,
}

impl<'m> Operation<'m> {
    /// With about `bytes` for the trajectory.
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>, bytes: usize) -> Self {
        let (network, pipes) = (problem.network(), problem.sized_links().count());
        let pumps = pumps(network).count();
        Self {
            problem,
            review: Review::layout(arena, problem, false),
            trajectory: Trajectory::layout(arena, problem, bytes),
            sensitivities: Sensitivities::layout(arena, problem),
            is_started: false,
            is_fine: false,
            anchor_margin_m: 0.0,
            spell: 0,
            reserves_m: arena.take(Guards::count(problem)),
            margins_m: arena.take(network.nodes().len()),
            recoveries_m: arena.take(network.tanks().len()),
            sums: arena.take((pumps + 1).saturating_mul(pipes)),
            earlier_levels: arena.take(network.tanks().len().saturating_mul(pipes)),
            running_s: arena.take(pumps),
        }
    }

    /// The most rows that a sweep adds.
    pub(super) fn most_rows(problem: &Problem) -> usize {
        if problem.needs_review() {
            2 * Guards::count(problem) + problem.network().tanks().len()
        } else {
            0
        }
    }

    /// The part of a descent's bytes that goes to the trajectory.
    pub(super) fn share_of(problem: &Problem, bytes: usize) -> usize {
        if problem.needs_review() { bytes / 4 } else { 0 }
    }

    /// About how many moves of an anneal the reviews and sweeps of a descent are worth. It settles in
    /// a few more rounds than it explores for, and has two fine reviews.
    pub(super) fn work(problem: &Problem, rounds: u32) -> f64 {
        if !problem.needs_review() {
            return 0.0;
        }
        let end_s = if problem.has_guards() { problem.guarded_s() } else { problem.horizon_s() };
        let fine = if problem.has_fine_steps() { end_s / FINE_STEP_S } else { 0 };
        let round = 2.0 * f64::from(1 + end_s / COARSE_STEP_S);
        (f64::from(rounds + 3) * round + 2.0 * f64::from(fine)) * problem.solve_work() as f64
    }

    /// Forgets every earlier pass.
    pub(super) fn forget(&mut self) {
        if !core::mem::replace(&mut self.is_started, true) {
            self.review.start();
        }
        self.reserves_m.fill(0.0);
    }

    /// Begins the review of the design whose periods `evaluator` has just solved. Unless it `is_fine`,
    /// it only steers.
    pub(super) fn begin(&mut self, evaluator: &Evaluator, is_fine: bool) {
        let (network, limits) = (self.problem.network(), self.problem.limits());
        for (margin_m, (node, tank)) in self.recoveries_m.iter_mut().zip(network.tanks()) {
            let level_m = evaluator.solver().pressure_m(node).filter(|_| limits.tanks_recover);
            *margin_m =
                level_m.map_or(f32::INFINITY, |level_m| (level_m - tank.initial_level_m) as f32);
        }
        self.is_fine = is_fine || !self.problem.has_fine_steps();
        self.review
            .begin(evaluator.design(), if self.is_fine { FINE_STEP_S } else { COARSE_STEP_S });
        self.trajectory.clear();
        self.spell = 0;
    }

    /// Solves one step of the review, and says whether there is another.
    pub(super) fn simulate(&mut self, evaluator: &mut Evaluator) -> bool {
        let recorded = if self.problem.has_guards() { Run::Guarded } else { Run::Duration };
        // Each worker runs the given model once, so counting that would make the total depend on threads.
        if let Some((run, time_s)) = self.review.step().filter(|&(run, _)| run != Run::Given) {
            evaluator.count_solve();
            if run == recorded {
                let simulation = self.review.simulation();
                self.trajectory.record(
                    simulation.solver(),
                    self.review.guards(),
                    time_s,
                    simulation.duration_s(),
                );
            }
        }
        !self.review.is_over()
    }

    /// The rank of the reviewed design in a search, given its verdict.
    pub(super) fn rank(&self, verdict: Verdict) -> Verdict {
        let keeps_guards = self.is_fine && self.review.least_margin_m() >= -SLACK;
        verdict.reviewed(keeps_guards, self.review.energy_cost())
    }

    /// Gives a reserve to each guard that the design misses.
    pub(super) fn back_off(&mut self) {
        for (reserve_m, guard) in self.reserves_m.iter_mut().zip(self.review.guards()) {
            *reserve_m += (-RESERVE_SHARE * guard.margin_m() as f32).clamp(0.0, MOST_RESERVE_M);
        }
    }

    /// Linearises one spell of the review, and says whether there is another.
    pub(super) fn sweep(&mut self, sweep: &mut Sweep) -> bool {
        let spell = self.spell;
        if spell == 0 {
            self.begin_sweep();
        }
        if spell == self.trajectory.starts_s.len() {
            self.add_recoveries(sweep);
            self.add_pumps(sweep);
            self.add_energy(sweep.options);
            return false;
        }
        self.spell += 1;
        let solver = self.review.solver_mut();
        solver.load_conditions(self.trajectory.conditions(spell));
        if solver.solve().is_err_and(|error| !error.has_results()) {
            return true;
        }
        sweep.response.prepare(solver);
        self.sensitivities.fit(solver, sweep.response, sweep.options, sweep.optimism);
        let [start_s, end_s] = self.trajectory.span_s(spell);
        if start_s >= self.problem.limits().duration_s {
            self.add_recoveries(sweep);
        }
        self.add_tanks(spell as u32, sweep);
        self.add_guards(spell as u32, sweep);
        // A run of one step stands for any length of time.
        self.add_to_sums(
            start_s,
            if self.trajectory.time_s == 0 { DAY_S } else { end_s - start_s },
            sweep,
        );
        let (solver, events) = (self.review.simulation().solver(), self.trajectory.events(spell));
        self.sensitivities.pass_time(
            solver,
            sweep.response,
            sweep.options,
            end_s - start_s,
            events,
        );
        true
    }

    fn begin_sweep(&mut self) {
        self.sensitivities.clear();
        self.sums.fill(0.0);
        self.running_s.fill(0.0);
        self.margins_m.fill([f32::INFINITY; 2]);
        for (guard, lows) in self.review.guards().iter().zip(&*self.trajectory.lows) {
            if guard.watched == Watched::LeastPressure {
                self.margins_m[guard.element as usize] =
                    lows.map(|low| low.score - guard.relative as f32);
            }
        }
    }

    /// Whether a junction feeds one that has less to spare, and so stands for it.
    fn is_sheltered(&self, solver: &Solver, node: usize, class: usize) -> bool {
        self.problem.skeleton.adjacency().links_at(node).iter().any(|&index| {
            let (link, flow_m3s) =
                (&self.problem.network().links()[index as usize], solver.flow_m3s(index as usize));
            let feeds = if link.from as usize == node { flow_m3s > 0.0 } else { flow_m3s < 0.0 };
            feeds
                && link.kind.is_pipe()
                && self.margins_m[link.other_end(node)][class] < self.margins_m[node][class]
        })
    }

    /// Adds the rows of the tanks that are at their lowest in a spell.
    fn add_tanks(&mut self, spell: u32, sweep: &mut Sweep) {
        let all = self.review.guards().iter().zip(&*self.trajectory.lows).zip(&*self.reserves_m);
        for ((guard, lows), reserve_m) in
            all.filter(|it| is_on_tank(it.0.0) && it.0.0.relative.is_finite())
        {
            let Some(tank) = self.problem.network().tank_index(guard.element as usize) else {
                continue;
            };
            let (level, reserve_m) = (self.sensitivities.level(tank), reserve_m + sweep.reserve_m);
            if guard.watched == Watched::LeastLevel {
                for low in lows.iter().filter(|low| low.spell == spell) {
                    let margin_m = low.score - guard.relative as f32 - reserve_m;
                    self.sensitivities.add_to(sweep.model, margin_m, false, |pipe| level[pipe]);
                }
                continue;
            }
            let ([last, before], days) = (lows, OUTLOOK_DAYS as f32);
            let earlier = &mut self.earlier_levels[tank * level.len()..][..level.len()];
            if before.spell == spell {
                earlier.copy_from_slice(level);
            }
            if last.spell == spell && guard.margin_m().is_finite() {
                // A tank that is rising has that much to lose before it begins to fall.
                let margin_m =
                    guard.margin_m() as f32 + days * (last.score - before.score).max(0.0);
                let effect = |pipe: usize| level[pipe] + days * (level[pipe] - earlier[pipe]);
                self.sensitivities.add_to(sweep.model, margin_m - reserve_m, false, effect);
            }
        }
    }

    /// Adds the rows of the pressures and velocities that are at their worst in a spell.
    fn add_guards(&mut self, spell: u32, sweep: &mut Sweep) {
        let (solver, guards) = (self.review.simulation().solver(), self.review.guards());
        let mut pending = heapless::Vec::<(Guard, f32), LANES>::new();
        for (index, class) in (0..guards.len()).flat_map(|index| [(index, 0), (index, 1)]) {
            let (guard, low) = (&guards[index], self.trajectory.lows[index][class]);
            let has_slope = low.spell == spell && f64::from(low.score) > CUT_OFF_M / 2.0;
            if !has_slope || !guard.relative.is_finite() || is_on_tank(guard) {
                continue;
            }
            if guard.watched == Watched::LeastPressure
                && self.is_sheltered(solver, guard.element as usize, class)
            {
                continue;
            }
            let margin_m =
                low.score - guard.relative as f32 - sweep.reserve_m - self.reserves_m[index];
            if pending.push((*guard, margin_m)).is_ok() && pending.is_full() {
                add_rows(&mut self.sensitivities, solver, &core::mem::take(&mut pending), sweep);
            }
        }
        add_rows(&mut self.sensitivities, solver, &pending, sweep);
    }

    fn add_recoveries(&mut self, sweep: &mut Sweep) {
        for (tank, margin_m) in
            self.recoveries_m.iter_mut().enumerate().filter(|it| it.1.is_finite())
        {
            let (level, margin_m) =
                (self.sensitivities.level(tank), core::mem::replace(margin_m, f32::INFINITY));
            self.sensitivities
                .add_to(sweep.model, margin_m - sweep.reserve_m, false, |pipe| level[pipe]);
        }
    }

    /// Adds a spell to the effects on each pump's volume, and on the cost of energy.
    fn add_to_sums(&mut self, start_s: u32, spell_s: u32, sweep: &mut Sweep) {
        let (problem, solver) = (self.problem, self.review.simulation().solver());
        let running =
            pumps(problem.network()).enumerate().filter(|&(_, link)| solver.flow_m3s(link) > 0.0);
        let is_priced = problem.prices_energy() && start_s < problem.limits().duration_s.max(1);
        let energy = is_priced.then_some((self.running_s.len(), None));
        let mut gauges = running.map(|(index, link)| (index, Some(link))).chain(energy).peekable();
        while gauges.peek().is_some() {
            let some: heapless::Vec<_, LANES> = gauges.by_ref().take(LANES).collect();
            sweep.response.clear();
            for (lane, &(index, pump)) in some.iter().enumerate() {
                match pump {
                    Some(link) => {
                        sweep.response.weigh_flow(lane, link, spell_s.into());
                        self.running_s[index] += spell_s as f32;
                    }
                    None => self.weigh_energy(sweep.response, lane, start_s, spell_s),
                }
            }
            self.sensitivities.differentiate(solver, sweep.response, sweep.options);
            let effects = &*self.sensitivities.effects;
            for (lane, &(index, _)) in some.iter().enumerate() {
                let sums = self.sums[index * effects.len()..].iter_mut().zip(effects);
                sums.for_each(|(sum, effects)| *sum += effects[lane]);
            }
        }
    }

    /// Makes a gauge of a spell's part in the present worth of energy: the pumps' power, which goes
    /// as lift x flow / efficiency, less the worth of what the tanks gain.
    fn weigh_energy(&self, response: &mut Response, lane: usize, start_s: u32, spell_s: u32) {
        let (network, solver) = (self.problem.network(), self.review.simulation().solver());
        let share = match self.problem.limits().duration_s.min(self.trajectory.time_s) {
            0 => 1.0,
            duration_s => {
                f64::from(spell_s.min(duration_s.saturating_sub(start_s))) / f64::from(duration_s)
            }
        };
        let hours = 24.0 * share * self.review.worth_of_daily_cost();
        for link in pumps(network).filter(|&link| solver.flow_m3s(link) > 0.0) {
            // The demand charge is taken as spread over the day.
            let price = self.review.meter().base_price_per_kwh(link)
                * network.energy_price_factor(link, start_s)
                + network.energy().demand_charge_per_kw / 24.0;
            let (weight, flow_m3s) = (hours * price * kw_per_m4s(network), solver.flow_m3s(link));
            let [now, more] = [1.0, 1.01].map(|factor| {
                factor * flow_m3s
                    / efficiency(network, link, factor * flow_m3s, solver.setting(link))
            });
            let [from, to] = network.links()[link].ends();
            response.weigh_head(lane, to, weight * now);
            response.weigh_head(lane, from, -weight * now);
            response.weigh_flow(
                lane,
                link,
                weight * lift_m(solver, link) * (more - now) / (0.01 * flow_m3s),
            );
        }
        for (node, _) in network.tanks() {
            weigh_inflow(
                self.problem,
                response,
                lane,
                node,
                -3600.0 * hours * self.review.price_per_m3(node),
            );
        }
    }

    /// Adds the rows of the pumps' mean flows, whose guards come last and in pairs.
    fn add_pumps(&mut self, sweep: &mut Sweep) {
        let (guards, pipes) = (self.review.guards(), sweep.options.pipes.len());
        let first = guards.len().saturating_sub(2 * self.running_s.len());
        for (index, guard) in
            guards.iter().enumerate().skip(first).filter(|it| it.1.margin_m().is_finite())
        {
            let pump = (index - first) / 2;
            let (volumes, scale) =
                (&self.sums[pump * pipes..], guard.scale as f32 / self.running_s[pump]);
            let margin_m = guard.margin_m() as f32 - sweep.reserve_m - self.reserves_m[index];
            self.sensitivities.add_to(sweep.model, margin_m, false, |pipe| scale * volumes[pipe]);
        }
    }

    /// Adds to each option's price what it would do to the cost of energy.
    fn add_energy(&self, options: &mut Options) {
        let effects = &self.sums[self.running_s.len() * options.pipes.len()..];
        for (index, effect) in effects.iter().enumerate().filter(|it| it.1.is_normal()) {
            let pipe = options.pipes[index];
            for size in self.problem.allowed(pipe.link as usize) {
                let conveyances =
                    [pipe.anchor, size].map(|size| options.terms(index, size).conveyance);
                let added = effect * self.sensitivities.steps(index, conveyances);
                options.of_mut(pipe.group[0] as usize)[usize::from(size.0)].price += added;
            }
        }
    }

    /// Takes the energy out of the prices again.
    pub(super) fn restore_prices(&self, options: &mut Options) {
        for index in (0..options.pipes.len()).filter(|_| self.problem.prices_energy()) {
            let link = options.pipes[index].link as usize;
            for size in self.problem.allowed(link).filter(|_| self.problem.leader(link) == link) {
                let price: f64 =
                    self.problem.group_of(link).map(|it| self.problem.link_cost(it, size)).sum();
                options.of_mut(index)[usize::from(size.0)].price = price as f32;
            }
        }
    }
}

fn is_on_tank(guard: &Guard) -> bool {
    matches!(guard.watched, Watched::LeastLevel | Watched::Outlook)
}

/// Differentiates up to [`LANES`] guards on pressure or velocity, with their margins, and adds their rows.
fn add_rows(
    sensitivities: &mut Sensitivities,
    solver: &Solver,
    guards: &[(Guard, f32)],
    sweep: &mut Sweep,
) {
    if guards.is_empty() {
        return;
    }
    sweep.response.clear();
    for (lane, (guard, _)) in guards.iter().enumerate() {
        let element = guard.element as usize;
        if guard.watched != Watched::GreatestVelocity {
            sweep.response.weigh_head(lane, element, guard.scale);
        } else if solver.flow_m3s(element) != 0.0 {
            sweep.response.weigh_flow(
                lane,
                element,
                guard.score(solver) / solver.flow_m3s(element),
            );
        }
    }
    sensitivities.differentiate(solver, sweep.response, sweep.options);
    for (lane, (guard, margin_m)) in guards.iter().enumerate() {
        let own = sweep
            .options
            .index_of(guard.element as usize)
            .filter(|_| guard.watched == Watched::GreatestVelocity);
        if let Some(pipe) = own {
            // The velocity in a pipe also goes against the area of its own bore.
            let (link, [from, to]) = (
                guard.element as usize,
                [sweep.options.pipes[pipe].anchor, step_of(sweep.options, pipe)],
            );
            let ratio = sensitivities.problem.diameter_m(link, from)
                / sensitivities.problem.diameter_m(link, to);
            let added_m = guard.score(solver) * (ratio * ratio - 1.0);
            sensitivities.effects[pipe][lane] +=
                if added_m.is_finite() { added_m as f32 } else { 0.0 };
        }
        sensitivities
            .add_to(sweep.model, *margin_m, true, |pipe| sensitivities.effects[pipe][lane]);
    }
}

/// The option that a pipe's effects are those of: the next one down, if it has that.
fn step_of(options: &Options, index: usize) -> Size {
    let (anchor, [least, most]) = (options.pipes[index].anchor, options.pipes[index].range);
    match anchor {
        _ if anchor > least.max(Size(1)) => Size(anchor.0 - 1),
        _ if anchor < most => Size(anchor.0 + 1),
        _ => least,
    }
}
