//! Parallel mains, against networks that have them as pipes of their own.

use super::{assert_same_heads, simulation};
use crate::hydraulics::{Friction, Response};
use crate::memory::Arena;
use crate::network::{HeadLossFormula, Options};
use crate::random::Random;
use crate::testing::block;
use std::{format, string::String, vec::Vec};

#[test]
fn any_two_pipes_share_a_flow_at_one_loss() {
    let mut random = Random::new(1);
    let formulas = [
        (HeadLossFormula::HazenWilliams, 120.0),
        (HeadLossFormula::DarcyWeisbach, 0.1),
        (HeadLossFormula::ChezyManning, 0.011),
    ];
    for (head_loss, roughness) in formulas.into_iter().cycle().take(6000) {
        let friction = Friction::new(&Options { head_loss, ..Options::default() });
        let minor_loss = random.below(3) as f64;
        let [first, second] = [(); 2].map(|()| {
            friction.bore(libm::exp10(random.between(-2.0, 0.3)), roughness).law(300.0, minor_loss)
        });
        let flow_m3s = libm::exp10(random.between(-6.0, 0.0)) * [1.0, -1.0][random.below(2)];
        let (loss, second_m3s) = friction.pair_loss(&first, &second, flow_m3s);
        for own in
            [friction.loss(&first, flow_m3s - second_m3s), friction.loss(&second, second_m3s)]
        {
            assert!((own.head_m / loss.head_m - 1.0).abs() < 1e-7, "{head_loss:?} at {flow_m3s}");
        }
        let at = |share: f64| friction.pair_loss(&first, &second, share * flow_m3s).0.head_m;
        let secant = (at(1.00001) - at(0.99999)) / (2e-5 * flow_m3s);
        assert!((secant / loss.gradient - 1.0).abs() < 1e-3, "{head_loss:?} at {flow_m3s}");
    }
}

#[test]
fn a_parallel_main_acts_as_an_added_row_does() {
    for seed in 0..150 {
        let mut random = Random::new(seed);
        let (formula, roughness) = [("H-W", 120.0), ("D-W", 0.1), ("C-M", 0.011)][random.below(3)];
        let mut text = format!("HEADLOSS {formula} / [RESERVOIRS] / 0 80 / [JUNCTIONS]\n");
        (1..8).for_each(|node| text += &format!("{node} 0 {}\n", random.between(0.0, 3.0)));
        let pipes: Vec<_> = (0..10)
            .map(|index| {
                let to = if index < 7 { index + 1 } else { 1 + random.below(7) };
                let status =
                    if index < 7 { "OPEN" } else { ["CV", "CLOSED", "OPEN"][random.below(3)] };
                (random.below(to), to, random.between(100.0, 200.0), random.below(3), status)
            })
            .collect();
        let row = |id: &str, index: usize, diameter_mm: f64| {
            let (from, to, _, minor_loss, status) = pipes[index];
            format!("{id}{index} {from} {to} 400 {diameter_mm} {roughness} {minor_loss} {status}\n")
        };
        text += "[PIPES]\n";
        text.extend((0..10).map(|index| row("P", index, pipes[index].2)));
        let mut own = simulation(&text);
        let (solver, mut mains_mm) = (own.solver_mut(), [None; 10]);
        for _ in 0..8 {
            let link = random.below(10);
            mains_mm[link] = random.chance(0.7).then(|| random.between(70.0, 300.0));
            solver.set_parallel(link, mains_mm[link].map(|mm| (mm / 1e3, roughness)));
            let laid: Vec<_> = (0..10).filter_map(|link| Some((link, mains_mm[link]?))).collect();
            let rows: String = laid.iter().map(|&(link, mm)| row("M", link, mm)).collect();
            let mut other = simulation(&(text.clone() + &rows));
            let expected = other.solver_mut();
            let outage = laid.first().filter(|_| random.chance(0.3));
            if let Some(&(link, mm)) = outage {
                solver.take_out_of_service(link);
                expected.take_out_of_service(if mm > pipes[link].2 { 10 } else { link });
            }
            assert_eq!((solver.solve(), expected.solve()), (Ok(()), Ok(())));
            // A closed pair passes the trickle of one closed pipe, not of two.
            let has_closed_main = (10..10 + laid.len()).any(|main| !expected.carries(main));
            let is_exact = !has_closed_main && outage.is_none();
            assert_same_heads(solver, expected, if is_exact { 1e-6 } else { 5e-3 }, seed);
            for (&(link, _), main) in laid.iter().zip(10..) {
                let errors = [
                    solver.parallel_flow_m3s(link) - expected.flow_m3s(main),
                    solver.flow_m3s(link) - expected.flow_m3s(main) - expected.flow_m3s(link),
                    0.01 * (solver.velocity_ms(link) - expected.velocity_ms(link)),
                    0.01 * (solver.parallel_velocity_ms(link) - expected.velocity_ms(main)),
                ];
                assert!(errors.iter().all(|it| it.abs() < 1e-5), "seed {seed}: {errors:?}");
            }
            outage.inspect(|&&(link, _)| solver.return_to_service(link));
        }
    }
}

#[test]
fn the_operating_point_is_the_pairs() {
    let mut run =
        simulation("[RESERVOIRS] / R 50 / [JUNCTIONS] / J 0 20 / [PIPES] / P R J 900 100 120");
    let solver = run.solver_mut();
    solver.set_parallel(0, Some((0.15, 130.0)));
    solver.solve().unwrap();
    let skeleton = solver.newton.skeleton;
    let layout = |arena: &mut Arena<'static>| Response::layout(arena, skeleton);
    let mut response = Arena::carve(block(Arena::measure(layout)), layout).unwrap();
    response.prepare(solver);
    let point = response.operating_point(solver, response.position(0));
    let junction = solver.network().find_node(b"J").unwrap();
    assert!((50.0 - point.loss_m - solver.head_m(junction).unwrap()).abs() < 1e-9);
    assert!(point.loss_m < 6.0 && (point.gradient * 0.02 / point.loss_m - 1.852).abs() < 1e-5);
}
