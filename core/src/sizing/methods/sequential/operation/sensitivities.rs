//! How a run responds to each pipe, through the tanks as well as directly.
//!
//! An *effect* is what one step in a pipe's size does to a quantity, to first order. A gauge g of
//! one spell has the effect
//!
//! ```text
//! dg = (dg/dh) dh + sum over tanks of (dg/dH) S
//! ```
//!
//! where dh is the extra loss of that step, and S its effect so far on a tank's level H. With a
//! tank's inflow as the gauge, that gives the rate of S, which is integrated from spell to spell.
//! Tanks that float on one another settle within minutes, so the integration is implicit.

use super::super::curves::{Block, LossCurve, LossCurves};
use super::super::model::Model;
use super::super::options::Options;
use super::step_of;
use super::trajectory::Event;
use crate::hydraulics::{Response, Solver};
use crate::memory::Arena;
use crate::network::{Network, Tank, bore_area_m2};
use crate::simd::{LANES, lanes};
use crate::sizing::problem::{Problem, Size};
use bytemuck::{Pod, Zeroable};

/// Two tanks whose coupling over a spell is below this are taken as apart.
const LEAST_COUPLING: f32 = 1e-4;
/// A switch is taken to move another tank by at most this many times the tank that causes it.
const MOST_SHIFT: f64 = 3.0;
/// A pipe's curve in a spell stands for it unless its step is below this share of its greatest.
const TELLING_SHARE: f32 = 0.1;
/// A row is needed if its margin is below its greatest effect plus this share of all its effects.
const JOINT_SHARE: f32 = 0.3;
/// A row leaves out effects below this, plus this share of its margin.
const LEAST_EFFECT_M: f32 = 1e-3;
const LEAST_EFFECT_SHARE: f32 = 5e-3;

/// How a pipe's options compare with its one step.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Shape {
    curve: LossCurve,
    /// The extra loss of the step.
    step_m: f32,
    /// The greatest that its range allows, over that.
    reach: f32,
}

pub(super) struct Sensitivities<'m> {
    network: &'m Network<'m>,
    pub(super) problem: &'m Problem<'m>,
    /// By pipe: in the present spell, and in the one in which its step was greatest.
    shapes: &'m mut [[Shape; 2]],
    /// Of the last gauges: by pipe their effects, and by tank their derivatives by its level.
    pub(super) effects: &'m mut [Block],
    couplings: &'m mut [Block],
    /// By tank and then by pipe: the effects on its level, and on its rise in this spell.
    levels: &'m mut [f32],
    rises: &'m mut [f32],
    /// The matrix of the implicit step.
    matrix: &'m mut [f32],
}

/// The area of a tank's water at a level.
fn area_m2(network: &Network, tank: &Tank, level_m: f64) -> f64 {
    let points = tank.volume_curve.get().map_or(&[][..], |curve| network.curve(curve));
    let segment = points.windows(2).find(|it| it[1][0] >= level_m).or(points.windows(2).last());
    let slope = segment.map(|it| (it[1][1] - it[0][1]) / (it[1][0] - it[0][0]));
    slope.unwrap_or(bore_area_m2(tank.diameter_m)).max(1e-3)
}

/// Adds a tank's inflow to a gauge.
pub(super) fn weigh_inflow(
    problem: &Problem,
    response: &mut Response,
    lane: usize,
    node: usize,
    weight: f64,
) {
    for link in problem.skeleton.adjacency().links_at(node).iter().map(|&it| it as usize) {
        let enters = problem.network().links()[link].to as usize == node;
        response.weigh_flow(lane, link, if enters { weight } else { -weight });
    }
}

/// Adds `factor` times one row of a table to another.
fn add_row(table: &mut [f32], width: usize, [from, to]: [usize; 2], factor: f32) {
    let (low, high) = table.split_at_mut(from.max(to) * width);
    let (low, high) = (&mut low[from.min(to) * width..][..width], &mut high[..width]);
    let (source, target) = if from < to { (low, high) } else { (high, low) };
    target.iter_mut().zip(source).for_each(|(sum, item)| *sum += factor * *item);
}

impl<'m> Sensitivities<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        let (pipes, tanks) = (problem.sized_links().count(), problem.network().tanks().len());
        Self {
            network: problem.network(),
            problem,
            shapes: arena.take(pipes),
            effects: arena.take(pipes),
            couplings: arena.take(tanks),
            levels: arena.take(tanks.saturating_mul(pipes)),
            rises: arena.take(tanks.saturating_mul(pipes)),
            matrix: arena.take(tanks.saturating_mul(tanks)),
        }
    }

    /// Goes back to the start of the run.
    pub(super) fn clear(&mut self) {
        self.shapes.fill(Zeroable::zeroed());
        self.levels.fill(0.0);
    }

    /// Fits every pipe to a spell, for which `response` has been prepared.
    pub(super) fn fit(
        &mut self,
        solver: &Solver,
        response: &Response,
        options: &Options,
        optimism: f32,
    ) {
        for (index, (shapes, pipe)) in self.shapes.iter_mut().zip(options.pipes.iter()).enumerate()
        {
            let [least, most] = pipe.range;
            let next = step_of(options, index);
            let conveyance = |size| options.terms(index, size).conveyance;
            let points = [response.operating_point(solver, pipe.position); LANES];
            let curve = LossCurves::fit(
                &points,
                conveyance(pipe.anchor),
                pipe.anchor != Size::NONE,
                optimism,
            )
            .lane(0);
            let now_m = curve.loss_m(conveyance(pipe.anchor));
            let [step_m, least_m, most_m] = [next, least, most]
                .map(|size| curve.extra_per_m * (curve.loss_m(conveyance(size)) - now_m));
            let reach = least_m.abs().max(most_m.abs()) / step_m.abs();
            shapes[0] =
                if reach.is_finite() { Shape { curve, step_m, reach } } else { Shape::default() };
            if shapes[0].step_m.abs() > shapes[1].step_m.abs() {
                shapes[1] = shapes[0];
            }
        }
    }

    /// Works out the effects of the gauges that `response` has been given.
    pub(super) fn differentiate(
        &mut self,
        solver: &Solver,
        response: &mut Response,
        options: &Options,
    ) {
        response.solve(solver);
        for ((effects, shapes), pipe) in
            self.effects.iter_mut().zip(&*self.shapes).zip(options.pipes.iter())
        {
            let derivatives = response.derivatives(pipe.position);
            *effects = lanes(|i| derivatives[i] * shapes[0].step_m);
        }
        let pipes = self.shapes.len();
        for (index, (node, _)) in self.network.tanks().enumerate() {
            // A metre more in a tank is a metre less of loss in each link that leaves it.
            let mut coupling = [0.0; LANES];
            for link in
                self.problem.skeleton.adjacency().links_at(node).iter().map(|&it| it as usize)
            {
                let position = response.position(link);
                let is_reversed = position.flow_and_loss(solver).0.is_sign_negative()
                    != solver.raw_flow_m3s(link).is_sign_negative();
                let leaves = (self.network.links()[link].from as usize == node) != is_reversed;
                let derivatives = response.derivatives(position);
                coupling =
                    lanes(|i| coupling[i] + if leaves { -derivatives[i] } else { derivatives[i] });
            }
            self.couplings[index] = coupling;
            if coupling != [0.0; LANES] {
                for (effects, level) in self.effects.iter_mut().zip(&self.levels[index * pipes..]) {
                    *effects = lanes(|i| effects[i] + coupling[i] * level);
                }
            }
        }
    }

    /// By pipe: the effects on a tank's level.
    pub(super) fn level(&self, tank: usize) -> &[f32] {
        &self.levels[tank * self.shapes.len()..][..self.shapes.len()]
    }

    /// Carries the effects on the levels to the end of a spell.
    pub(super) fn pass_time(
        &mut self,
        solver: &Solver,
        response: &mut Response,
        options: &Options,
        spell_s: u32,
        events: &[Event],
    ) {
        let (network, pipes, tanks) = (self.network, self.shapes.len(), events.len());
        let area_m2 = |(node, tank)| area_m2(network, tank, solver.pressure_m(node).unwrap_or(0.0));
        for first in (0..tanks).step_by(LANES) {
            response.clear();
            for (lane, tank) in network.tanks().skip(first).take(LANES).enumerate() {
                weigh_inflow(
                    self.problem,
                    response,
                    lane,
                    tank.0,
                    f64::from(spell_s) / area_m2(tank),
                );
            }
            self.differentiate(solver, response, options);
            for (lane, tank) in (first..tanks).take(LANES).enumerate() {
                let rises = self.rises[tank * pipes..].iter_mut().zip(&*self.effects);
                rises.for_each(|(rise, effects)| *rise = effects[lane]);
                for (other, coupling) in self.couplings.iter().enumerate() {
                    self.matrix[tank * tanks + other] = f32::from(tank == other) - coupling[lane];
                }
            }
        }
        // Gauss-Jordan elimination. A tank's inflow falls as it rises, so no pivot is below about 1.
        for pivot in 0..tanks {
            let diagonal = self.matrix[pivot * tanks + pivot].max(1.0);
            self.matrix[pivot * tanks..][..tanks].iter_mut().for_each(|it| *it /= diagonal);
            self.rises[pivot * pipes..][..pipes].iter_mut().for_each(|it| *it /= diagonal);
            for other in (0..tanks).filter(|&other| other != pivot) {
                let factor = -self.matrix[other * tanks + pivot];
                if factor.abs() > LEAST_COUPLING {
                    add_row(self.matrix, tanks, [pivot, other], factor);
                    add_row(self.rises, pipes, [pivot, other], factor);
                }
            }
        }
        self.levels.iter_mut().zip(&*self.rises).for_each(|(level, rise)| *level += rise);

        // A tank that is higher reaches a set point at another time, and not at another level. The
        // other tanks go on as they were for that much longer or shorter.
        let rate = |tank: (usize, _)| solver.demand_m3s(tank.0) / area_m2(tank);
        for ((index, tank), &event) in network.tanks().enumerate().zip(events) {
            let others =
                network.tanks().enumerate().filter(|it| event == Event::Switched && it.0 != index);
            for (other, share) in others.map(|(other, it)| (other, rate(it) / rate(tank))) {
                if share.is_finite() {
                    add_row(
                        self.levels,
                        pipes,
                        [index, other],
                        -share.clamp(-MOST_SHIFT, MOST_SHIFT) as f32,
                    );
                }
            }
            if event != Event::None {
                self.levels[index * pipes..][..pipes].fill(0.0);
            }
        }
    }

    fn shape(&self, pipe: usize, is_of_spell: bool) -> &Shape {
        let [now, greatest] = &self.shapes[pipe];
        let is_telling = now.step_m.abs() >= TELLING_SHARE * greatest.step_m.abs();
        if is_of_spell && is_telling { now } else { greatest }
    }

    /// What giving a pipe another conveyance does, over what its step does.
    pub(super) fn steps(&self, pipe: usize, [from, to]: [f32; 2]) -> f32 {
        let Shape { curve, step_m, .. } = self.shape(pipe, false);
        let steps = curve.extra_per_m * (curve.loss_m(to) - curve.loss_m(from)) / step_m;
        if steps.is_finite() { steps } else { 0.0 }
    }

    /// Adds a row with these effects to the model, if they could bring it to bind. It `is_of_spell`
    /// if they arise mainly in the present one.
    pub(super) fn add_to(
        &self,
        model: &mut Model,
        margin_m: f32,
        is_of_spell: bool,
        effect: impl Fn(usize) -> f32,
    ) {
        let swing_m = |pipe: usize| effect(pipe).abs() * self.shape(pipe, is_of_spell).reach;
        let swings_m = (0..self.shapes.len()).map(swing_m);
        let (greatest_m, sum_m) =
            swings_m.fold((0.0, 0.0), |(most, sum), it| (it.max(most), sum + it));
        let is_needed = sum_m.is_finite() && margin_m < greatest_m + JOINT_SHARE * sum_m;
        let Some(row) = is_needed.then(|| model.add_row(margin_m)).flatten() else { return };
        let crowding = 1.0 / (1.001 - model.fullness());
        let least_m =
            crowding * crowding * (LEAST_EFFECT_M + LEAST_EFFECT_SHARE * margin_m.max(0.0));
        for pipe in (0..self.shapes.len()).filter(|&pipe| swing_m(pipe) > least_m) {
            let shape = self.shape(pipe, is_of_spell);
            model.add_effect(row, pipe, effect(pipe) / shape.step_m, &shape.curve);
        }
    }
}
