//! Random problems that are small enough to enumerate.

use super::*;
use crate::network::{Link, LinkKind, LinkStatus, PressureDependence};

/// What a problem may have.
#[derive(Clone, Copy)]
pub(super) struct Features {
    pub(super) links: usize,
    pub(super) sources: usize,
    pub(super) loops: usize,
    pub(super) types: usize,
    /// Closed pipes, check valves, prices in any order and pressure-dependent demand.
    pub(super) oddities: bool,
    /// Pipes that exist, price lists, ratings and the rules for new pipes.
    pub(super) choices: bool,
    /// Fires at every junction, outages of every pipe, and load cases with their own conditions.
    pub(super) scenarios: bool,
}

impl Features {
    pub(super) const TEXTBOOK: Self = Self {
        links: 7,
        sources: 1,
        loops: 0,
        types: 4,
        oddities: false,
        choices: false,
        scenarios: false,
    };
}

/// The junctions come first among its nodes.
pub(super) fn small_problem(seed: u64, features: Features) -> &'static Problem<'static> {
    let Features { links, sources, loops, .. } = features;
    let (random, junctions) = (&mut Random::new(seed), links + 1 - sources - loops);
    let mut network = Sketch { junctions, sources, loops, roughness: 130.0 }.draw(random);
    if features.oddities {
        add_oddities(&mut network, random);
    }
    if features.choices {
        for index in 0..links {
            let (diameter_m, roughness) = ([0.06, 0.09][random.below(2)], 80.0);
            network
                .set_link(index, Link { diameter_m, roughness, ..network.links()[index] })
                .unwrap();
        }
    }
    let catalogue = small_catalogue(random, features);
    let count = links + junctions + 2;
    let capacity = ProblemCapacity {
        scenarios: count,
        draws: count,
        closures: count,
        has_choices: features.choices,
    };
    let mut problem = problem_with(network, catalogue, &capacity);
    add_limits(&mut problem, junctions, random, features);
    if features.choices {
        add_choices(&mut problem, random);
    }
    for role in [Role::Fixed, Role::Optional, Role::Optional] {
        let link = random.chance(0.4).then(|| 2 + random.below(links - 2));
        // A pipe with a check valve cannot be optional, and stays as it is.
        if let Some(link) =
            link.filter(|&link| problem.network().links()[link].kind == LinkKind::Pipe)
        {
            problem.set_role(link, role).unwrap();
        }
    }
    if random.chance(0.3) && problem.group(0, 1).is_err() {
        assert!(features.choices, "only pipes with other choices may refuse to be grouped");
    }
    if features.scenarios {
        add_scenarios(&mut problem, junctions, random);
    } else if random.chance(0.25) {
        problem.add_load_case(10.0, [(random.below(junctions), 0.015)].into_iter()).unwrap();
    }
    leak(problem)
}

fn add_oddities(network: &mut Network, random: &mut Random) {
    let links = network.links().len();
    for _ in 0..2 {
        let index = random.below(links);
        let mut link = network.links()[index];
        if link.kind == LinkKind::Pipe && link.status == LinkStatus::Open {
            match random.below(3) {
                0 => link.status = LinkStatus::Closed,
                1 => link.kind = LinkKind::CheckValvePipe,
                _ => {}
            }
            network.set_link(index, link).unwrap();
        }
    }
    if random.chance(0.15) {
        let mut options = *network.options();
        let required_pressure_m = random.between(10.0, 40.0);
        options.pressure_dependence =
            Some(PressureDependence { required_pressure_m, min_pressure_m: 0.0, exponent: 0.5 });
        network.set_options(options).unwrap();
    }
}

fn small_catalogue(random: &mut Random, features: Features) -> &'static Catalogue {
    let mut catalogue = Catalogue::new();
    let is_rated = features.choices && random.chance(0.5);
    let is_shuffled = features.oddities && random.chance(0.4);
    for (size, &(mut pipe)) in draw_catalogue(random, features.types).sizes() {
        let mut terms = Terms::default();
        if is_shuffled {
            pipe.cost_per_m *= random.between(0.3, 2.0);
        }
        if features.choices {
            terms.price_list = u32::from(size == Size(2) && random.chance(0.3));
            terms.rating_m = if is_rated { random.between(48.0, 80.0) } else { f64::INFINITY };
        }
        catalogue.add_with_terms(pipe, terms).unwrap();
    }
    if features.choices {
        let cost_per_m = random.between(2.0, 12.0);
        catalogue
            .add_relining(PipeType { diameter_m: 0.09, roughness: 125.0, cost_per_m })
            .unwrap();
    }
    leak(catalogue)
}

fn add_limits(problem: &mut Problem, junctions: usize, random: &mut Random, features: Features) {
    let mut limits = *problem.limits();
    limits.min_pressure_m = random.between(15.0, 35.0);
    if random.chance(0.4) {
        limits.max_velocity_ms = random.between(0.8, 2.0);
    }
    limits.min_resilience = random.chance(0.2).then(|| random.between(0.3, 0.7));
    limits.demand_nodes_only = random.chance(0.2);
    if features.choices {
        limits.new_pipes_only = random.chance(0.6);
        limits.demand_factor = random.between(0.6, 1.3);
        match random.below(5) {
            0 => limits.min_diameter_m = random.between(0.05, 0.12),
            1 => limits.max_gradient_m_per_km = random.between(3.0, 20.0),
            2 => limits.min_velocity_ms = random.between(0.1, 0.5),
            _ => {}
        }
    }
    problem.set_limits(limits).unwrap();
    if random.chance(0.5) {
        let (min_m, max_m) = (random.between(10.0, 30.0), random.between(35.0, 50.0));
        problem.set_pressures_m(random.below(junctions), Some(min_m), Some(max_m)).unwrap();
    }
}

fn add_choices(problem: &mut Problem, random: &mut Random) {
    use PipeAction::*;
    let lists: [&[PipeAction]; 6] = [
        &[New],
        &[Keep, Replace],
        &[Keep, Parallel],
        &[Keep, Reline, Parallel],
        &[Keep, Replace, Parallel, Reline],
        &[Keep, Replace, Omit],
    ];
    for link in 0..problem.network().links().len() {
        let is_plain = problem.network().links()[link].kind == LinkKind::Pipe;
        let actions = lists[random.below(lists.len() - usize::from(!is_plain))];
        let mut choices = Choices::new(actions.iter().copied());
        choices.cost_factor = random.between(0.7, 2.0);
        if actions[0] == Keep && random.chance(0.2) {
            (choices.price_list, choices.max_diameter_m) = (random.below(2) as u32, 0.15);
        }
        problem.set_choices(link, &choices).unwrap();
    }
}

fn add_scenarios(problem: &mut Problem, junctions: usize, random: &mut Random) {
    let (kind, flow_m3s) = (random.below(3), random.between(0.003, 0.015));
    let scenario = Scenario { when: When::EveryStep, ..Scenario::new(random.between(5.0, 20.0)) };
    for node in (0..junctions).filter(|_| kind != 0) {
        problem.add_scenario(&scenario, [(node, flow_m3s)].into_iter(), 0..0).unwrap();
    }
    let links = problem.network().links().len();
    for link in (0..links).filter(|_| kind != 1) {
        problem.add_scenario(&scenario, core::iter::empty(), link..link + 1).unwrap();
    }
    let own =
        Scenario { demand_factor: 1.3, other_pressure_m: 12.0, max_velocity_ms: 4.0, ..scenario };
    let (draw, closed) = ((random.below(junctions), flow_m3s), random.below(2 * links));
    problem.add_scenario(&own, [draw].into_iter(), closed..links.min(closed + 1)).unwrap();
}
