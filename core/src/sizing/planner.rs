//! Deciding what to try next.

use super::anneal::Schedule;
use super::{Method, Problem, Settings, Size};
use crate::random::Random;

/// A piece of work that one worker does alone.
#[derive(Clone, Copy)]
pub(super) enum Task {
    Ils { seed: u64, iterations: u32, perturbation: f64 },
    Anneal { seed: u64, schedule: Schedule },
}

pub(super) struct Planner {
    method: Method,
    seed: u64,
    random: Random,
    budget: f64,
    planned: f64,
    tasks: u64,
}

impl Planner {
    pub(super) fn new(problem: &Problem, settings: &Settings) -> Self {
        Self {
            method: settings.method,
            seed: settings.seed,
            random: Random::new(settings.seed),
            budget: settings.effort * 1e5 * problem.decisions().count() as f64,
            planned: 0.0,
            tasks: 0,
        }
    }

    pub(super) fn progress(&self) -> f64 {
        (self.planned / self.budget).min(1.0)
    }

    /// The next task, which starts at `design`.
    pub(super) fn plan(&mut self, problem: &Problem, design: &mut [Size]) -> Option<Task> {
        self.tasks += 1;
        if let Method::Ils { iterations, perturbation } = self.method {
            return (self.tasks == 1).then_some(Task::Ils {
                seed: self.seed,
                iterations,
                perturbation,
            });
        }
        if self.tasks > 1 && self.planned >= self.budget {
            return None;
        }
        let pipes = problem.decisions().count().max(1) as f64;
        let pipe_cost = (problem.cost(design) / pipes).max(1e-9);
        let work = 1e3 * pipes * self.tasks as f64;
        self.planned += work;
        let first_temperature = pipe_cost * self.random.between(0.1, 0.5);
        let schedule = Schedule {
            work: work as u64,
            first_temperature,
            last_temperature: first_temperature / 300.0,
            penalty_per_m: pipe_cost,
        };
        Some(Task::Anneal { seed: self.random.bits(), schedule })
    }
}
