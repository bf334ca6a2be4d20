//! The calls for choices and scenarios, reviews and analyses.

use super::Kind::*;
use super::{Caller, N};
use hydrogen::*;

/// Diameter, roughness, cost, price list and rating.
const TYPES: [[f64; 5]; 3] =
    [[0.1, 130.0, 20.0, 0.0, 60.0], [0.3, 130.0, 90.0, 0.0, 160.0], [0.2, 140.0, 50.0, 1.0, 1e3]];
const RELINING: [f64; 3] = [0.156, 140.0, 9.0];

impl Caller<'_> {
    /// A problem with room for scenarios, and perhaps for choices, with perhaps one odd value.
    pub unsafe fn make_roomy_problem(&mut self) {
        let (it, draw) = (self.handle(Skeleton), &mut self.draw);
        let mut table = [TYPES.as_flattened(), &RELINING].concat();
        let odd = (usize::from(draw.byte()), draw.real());
        if let Some(place) = table.get_mut(odd.0.wrapping_sub(200)) {
            *place = odd.1;
        }
        let (types, lined) = (table.as_ptr(), table[15..].as_ptr());
        let (columns, rows, linings) = (draw.length(5), draw.pick(&[0, 3, 3, 1]), draw.length(1));
        let (room, places) = ([4, 4, 4, draw.int()], draw.length(4));
        let room = room.as_ptr();
        self.make(
            Problem,
            |n| {
                hydrogen_problem_size_with(
                    it, types, columns, rows, lined, linings, room, places, n,
                )
            },
            |at, n, new| {
                hydrogen_problem_init_with(
                    at, n, it, types, columns, rows, lined, linings, room, places, new,
                )
            },
        );
    }

    pub unsafe fn pose_more(&mut self, call: u8) -> i32 {
        let (it, draw) = (self.handle(Problem), &mut self.draw);
        let ([a, b, c], [x, y, z]) = ([(); 3].map(|()| draw.int()), draw.reals());
        let mut values = [0.0; 16];
        let status = match call % 8 {
            0 | 1 => {
                let time_s = draw.pick(&[-1, -2, 0, 3600, 14400, -3]);
                let (factor, most_ms) = (draw.pick(&[1.0, 1.0, 0.0, z]), draw.pick(&[1e3, z]));
                let (draws, closures) = (draw.int().min(1), draw.int().min(1));
                hydrogen_problem_add_scenario(
                    it, time_s, factor, x, x, most_ms, &a, &y, draws, &b, closures,
                )
            }
            2..5 => {
                let choices = draw.byte() % 66;
                hydrogen_problem_set_value(it, HYDROGEN_LINK_CHOICES, a, choices.into())
            }
            5 => hydrogen_problem_set_value(it, draw.key(&[352..=356]), a, x),
            6 => hydrogen_problem_get_real(it, draw.key(&[607..=615, 620..=621]), &mut 0.0),
            _ => {
                let key = draw.key(&[660..=664]);
                hydrogen_problem_get_options(it, key, a, b, c.min(16), values.as_mut_ptr())
            }
        };
        if call < 192 {
            self.make_search();
        }
        status
    }

    /// Makes a review, or the network, of the network's own design or of any.
    unsafe fn take_up_design(&mut self, is_review: bool) -> i32 {
        let (it, mut design) = (self.handle(Problem), self.draw.design::<N>());
        if self.draw.byte() < 128 {
            hydrogen_problem_get_network_design(it, design.as_mut_ptr(), N as i32, &mut 0);
        }
        let (design, links) = (design.as_ptr(), self.draw.length(N));
        if is_review {
            let init = |at, bytes, new| hydrogen_review_init(at, bytes, it, design, links, new);
            return self.make(Review, |bytes| hydrogen_review_size(it, bytes), init);
        }
        self.make(
            Network,
            |bytes| hydrogen_problem_apply_size(it, design, links, bytes),
            |at, bytes, new| hydrogen_problem_apply(at, bytes, it, design, links, new),
        )
    }

    pub unsafe fn review(&mut self, call: u8) -> i32 {
        if call % 8 < 3 {
            let status = self.take_up_design(call % 8 < 2);
            hydrogen_review_run(self.handle(Review), self.draw.pick(&[500, 500, 1]), &mut 0);
            return status;
        }
        let (it, draw, mut values) = (self.handle(Review), &mut self.draw, [0.0; 16]);
        let (a, b, key) = (draw.int(), draw.int().min(16), draw.key(&[1020..=1028]));
        let status = match call % 8 {
            3 => hydrogen_review_run(it, a.min(500), &mut 0),
            4 => hydrogen_review_get_real(it, draw.key(&[1000..=1004]), &mut values[0]),
            _ => {
                let table = draw.key(&[1003..=1004]);
                return hydrogen_review_get_values(it, table, key, a, b, values.as_mut_ptr());
            }
        };
        assert!(!values[0].is_nan());
        status
    }

    pub unsafe fn analyse(&mut self, call: u8) -> i32 {
        if call % 8 < 2 {
            let (it, kind) = (self.handle(Skeleton), self.draw.pick(&[0, 1, 0, 1, 2]));
            let (list, count) = ([(); 3].map(|()| self.draw.int()), self.draw.int().min(3));
            return self.make(
                Analysis,
                |bytes| hydrogen_analysis_size(it, kind, count, bytes),
                |at, n, new| hydrogen_analysis_init(at, n, it, kind, list.as_ptr(), count, new),
            );
        }
        let (it, draw, mut values) = (self.handle(Analysis), &mut self.draw, [0.0; 16]);
        let (a, b, key) = (draw.int(), draw.int().min(16), draw.key(&[1100..=1103, 1110..=1114]));
        let status = match call % 8 {
            2 => hydrogen_analysis_set_real(it, key, draw.value(key)),
            3 => hydrogen_analysis_get_real(it, key, &mut 0.0),
            4 | 5 => hydrogen_analysis_run(it, draw.pick(&[1000, 1000, 1, 0, -1]), &mut 0),
            _ => hydrogen_analysis_get_values(
                it,
                draw.key(&[1120..=1130]),
                a,
                b,
                values.as_mut_ptr(),
            ),
        };
        let mut flow_m3s = 0.0;
        hydrogen_analysis_get_values(it, HYDROGEN_ROW_AVAILABLE_M3S, a, 1, &mut flow_m3s);
        assert!(flow_m3s.is_finite() && flow_m3s >= 0.0, "{flow_m3s}");
        status
    }

    pub unsafe fn imitate(&mut self, generator: *mut CGenerator) -> i32 {
        let (network, mut needed) = (self.handle(Network), 0);
        hydrogen_generator_like_size(network, &mut needed);
        let (scratch, bytes) = self.block(needed);
        hydrogen_generator_set_like(generator, network, self.draw.int().min(200), scratch, bytes)
    }
}
