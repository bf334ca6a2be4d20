//! Derivatives and predicted effects against true solves.

use super::*;
use crate::hydraulics::{LaneResponse, Response};
use crate::memory::Arena;
use crate::simd::LANES;
use crate::sizing::evaluate::{Accuracy, Solved};
use crate::sizing::methods::{anneal::resized, sequential::LossCurves};

const JUNCTIONS: usize = 30;

/// A looped problem with a fire at each of its first junctions, and a design in the middle of its range.
fn solved(seed: u64, fires: usize) -> Evaluator<'static> {
    let random = &mut Random::new(seed);
    let network =
        Sketch { junctions: JUNCTIONS, sources: 2, loops: 8, roughness: 130.0 }.draw(random);
    let capacity = ProblemCapacity { scenarios: fires, draws: fires, ..ProblemCapacity::default() };
    let mut problem = problem_with(network, draw_catalogue(random, 12), &capacity);
    for node in 0..fires {
        problem.add_load_case(14.0, [(node, 0.02)].into_iter()).unwrap();
    }
    let mut evaluator = evaluator_of(leak(problem));
    let links = evaluator.design().len();
    (0..links).for_each(|link| evaluator.install(link, Size(8 + random.below(4) as u8)));
    evaluator.solve_some(Accuracy::Verdict).unwrap();
    evaluator
}

fn carve<T>(layout: impl Fn(&mut Arena<'static>) -> T) -> T {
    Arena::carve(block(Arena::measure(&layout)), &layout).unwrap()
}

/// The derivatives of the heads of the first junctions, in the period that `evaluator` has.
fn differentiate(evaluator: &mut Evaluator<'static>) -> Response<'static> {
    let mut response = carve(|arena| Response::layout(arena, evaluator.problem.skeleton));
    response.prepare(evaluator.solver_mut());
    (0..LANES).for_each(|gauge| response.weigh_head(gauge, gauge, 1.0));
    response.solve(evaluator.solver());
    response
}

fn heads_m(evaluator: &Evaluator) -> [f64; LANES] {
    core::array::from_fn(|node| evaluator.solver().head_m(node).unwrap())
}

#[test]
fn derivatives_are_those_of_true_solves() {
    for seed in 0..4 {
        let mut evaluator = solved(seed, 0);
        let (response, before_m) = (differentiate(&mut evaluator), heads_m(&evaluator));
        evaluator.set_tolerance_m(1e-11);
        for link in 0..evaluator.design().len() {
            let (position, problem) = (response.position(link), evaluator.problem);
            let pipe = problem.sized_link(link, evaluator.design()[link]).unwrap();
            let (flow_m3s, loss) = position.flow_and_loss(evaluator.solver());
            let rougher = pipe.roughness * (1.0 - 1e-3);
            let law = problem
                .friction()
                .bore(pipe.diameter_m, rougher)
                .law(pipe.length_m, pipe.minor_loss);
            let extra_m = problem.friction().loss(&law, flow_m3s).head_m - loss.head_m;
            let mut heads_at = |roughness| {
                evaluator.solver_mut().set_pipe(link, pipe.diameter_m, roughness).unwrap();
                evaluator.solve().unwrap();
                heads_m(&evaluator)
            };
            let (after_m, _) = (heads_at(rougher), heads_at(pipe.roughness));
            for (gauge, derivative) in response.derivatives(position).into_iter().enumerate() {
                let error_m = after_m[gauge] - before_m[gauge] - f64::from(derivative) * extra_m;
                assert!(
                    error_m.abs() <= 0.01 * extra_m.abs() + 1e-7,
                    "seed {seed}, link {link}: {error_m}"
                );
            }
        }
    }
}

#[test]
fn both_models_foresee_what_a_step_in_size_does() {
    // The sums of the true changes of head, and of the errors of the anneal's model and the descent's.
    let (mut changes_m, mut errors_m) = (0.0, [0.0; 2]);
    for seed in 0..4 {
        let mut evaluator = solved(seed, 0);
        let (problem, friction) = (evaluator.problem, evaluator.problem.friction());
        let (response, before_m) = (differentiate(&mut evaluator), heads_m(&evaluator));
        let links = 0..evaluator.design().len();
        let points =
            links.map(|link| response.operating_point(evaluator.solver(), response.position(link)));
        for (link, point) in Vec::from_iter(points).into_iter().enumerate() {
            let anchor = evaluator.design()[link];
            for size in [Size(anchor.0 - 1), Size(anchor.0 + 1)] {
                let (flow_m3s, loss_m) =
                    resized(&friction, &point, &problem.law(&friction, link, size), 0.01);
                let of_anneal_m =
                    loss_m - point.loss_m - point.gradient * (flow_m3s - point.flow_m3s);
                let [old, new] = [anchor, size].map(|size| {
                    (0.01 / problem.law(&friction, link, size).loss(&friction, 0.01).head_m.sqrt())
                        as f32
                });
                let curves = LossCurves::fit(&[point; LANES], old, true, 1.0);
                let of_descent_m = f64::from(curves.extra_m(new)[0] - curves.extra_m(old)[0]);
                evaluator.install(link, size);
                evaluator.solve().unwrap();
                let derivatives = response.derivatives(response.position(link));
                for (gauge, after_m) in heads_m(&evaluator).into_iter().enumerate() {
                    let change_m = after_m - before_m[gauge];
                    changes_m += change_m.abs();
                    for (error_m, extra_m) in errors_m.iter_mut().zip([of_anneal_m, of_descent_m]) {
                        *error_m += (change_m - f64::from(derivatives[gauge]) * extra_m).abs();
                    }
                }
            }
            evaluator.install(link, anchor);
        }
    }
    assert!(
        errors_m.iter().all(|error_m| *error_m < 0.08 * changes_m),
        "{errors_m:?} of {changes_m}"
    );
}

#[test]
fn scenarios_in_lanes_have_the_derivatives_that_they_have_alone() {
    let (mut together, mut alone) = (solved(1, LANES), solved(1, LANES));
    let skeleton = together.problem.skeleton;
    assert!(together.solve_some(Accuracy::Heads(1e-9)) == Ok(Some(Solved::Together)));
    let (mut lanes, mut response) =
        carve(|it| (LaneResponse::layout(it, skeleton), Response::layout(it, skeleton)));
    let (group, solver) = together.group_mut().unwrap();
    lanes.prepare(&mut group.lanes, solver);
    (0..LANES).for_each(|lane| response.weigh_head(lane, lane, 1.0));
    lanes.solve(&group.lanes, &mut response);
    for lane in 0..LANES {
        alone.inspect_next(|_| {}).unwrap();
        let expected = differentiate(&mut alone);
        for position in (0..alone.design().len()).map(|link| response.position(link)) {
            let [own, other] = [&response, &expected].map(|it| it.derivatives(position)[lane]);
            let bypasses = [
                lanes.operating_points(&group.lanes, position)[lane],
                expected.operating_point(alone.solver(), position),
            ];
            let [own_m2s, other_m2s] = bypasses.map(|point| point.bypass_m2s);
            assert!((own - other).abs() < 1e-3, "lane {lane}: {own} for {other}");
            assert!(
                (own_m2s - other_m2s).abs() <= 1e-3 * other_m2s + 1e-9,
                "lane {lane}: {own_m2s} for {other_m2s}"
            );
        }
    }
}
