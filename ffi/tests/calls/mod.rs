//! Turns bytes into a sequence of C calls, for a seeded test and for the `c_calls` fuzz target.
//! Pointers are valid, as the header requires. All else may be wrong, and must get a status.

#![allow(unsafe_op_in_unsafe_fn)]

mod draw;
mod studies;

use draw::Draw;
use hydrogen::*;
use std::ffi::c_void;
use std::ptr::null_mut;

const TEXTS: [&[u8]; 3] = [
    include_bytes!("../../../examples/village.inp"),
    include_bytes!("../../../core/src/formats/tests/everything.inp"),
    b"[RESERVOIRS]\nR 200\n[JUNCTIONS]\nA 1 50\nB 2 50\n[PIPES]\n1 R A 900 8 99\n2 A B 90 8 99\n",
];
const MOST_BYTES: usize = 1 << 20;
/// The length of arrays.
const N: usize = 64;
/// The word after each block.
const CANARY: u64 = 0x0123_4567_89ab_cdef;

#[derive(Clone, Copy)]
enum Kind {
    Network,
    Skeleton,
    Solver,
    Problem,
    Evaluator,
    Search,
    Worker,
    Generator,
    Metrics,
    Original,
    Review,
    Analysis,
}
use Kind::*;

struct Caller<'b> {
    draw: Draw<'b>,
    /// The latest of each kind.
    handles: [*mut c_void; 12],
    /// All are kept, since a stale handle still looks at its parent's.
    blocks: Vec<Vec<u64>>,
}

/// Makes the calls that `bytes` stand for, and says how many of them succeeded.
pub fn run(bytes: &[u8]) -> usize {
    let mut caller = Caller { draw: Draw(bytes), handles: [null_mut(); 12], blocks: Vec::new() };
    let mut succeeded = 0;
    while !caller.draw.0.is_empty() && caller.blocks.len() < 200 {
        let (group, call) = (caller.draw.byte() % 11, caller.draw.byte());
        let status = unsafe {
            match group {
                0 => caller.make_several(call),
                1 => caller.build(call),
                2 => caller.use_network(call),
                3 => caller.generate(call),
                4 => caller.solve(call),
                5 => caller.pose(call),
                6 => caller.pose_more(call),
                7 => caller.review(call),
                8 => caller.analyse(call),
                _ => caller.size(call),
            }
        };
        assert!((HYDROGEN_OK..HYDROGEN_ERROR_INTERNAL).contains(&status), "{group} {call}");
        succeeded += usize::from(status == HYDROGEN_OK);
    }
    assert!(caller.blocks.iter().all(|block| block.last() == Some(&CANARY)));
    succeeded
}

impl Caller<'_> {
    /// The latest handle of a kind, or now and then another kind's.
    fn handle<T>(&mut self, kind: Kind) -> *mut T {
        let byte = usize::from(self.draw.byte());
        self.handles[byte.checked_sub(252).unwrap_or(kind as usize)].cast()
    }

    fn block(&mut self, bytes: usize) -> (*mut c_void, usize) {
        let bytes = bytes.min(MOST_BYTES) / if self.draw.byte() < 250 { 1 } else { 2 };
        let mut block = vec![u64::MAX; bytes.div_ceil(8) + 1];
        block[bytes.div_ceil(8)] = CANARY;
        let memory = block.as_mut_ptr().cast();
        self.blocks.push(block);
        (memory, bytes)
    }

    fn make<T>(
        &mut self,
        kind: Kind,
        size: impl FnOnce(*mut usize) -> i32,
        init: impl FnOnce(*mut c_void, usize, *mut *mut T) -> i32,
    ) -> i32 {
        let mut needed = 0;
        let status = size(&mut needed);
        if status != HYDROGEN_OK {
            return status;
        }
        let (memory, bytes) = self.block(needed);
        let status = init(memory, bytes, (&raw mut self.handles[kind as usize]).cast());
        assert!(status != HYDROGEN_ERROR_SMALL_BLOCK || bytes < needed);
        status
    }

    unsafe fn derive<P, T>(
        &mut self,
        (parent, kind): (Kind, Kind),
        size: unsafe extern "C" fn(*const P, *mut usize) -> i32,
        init: unsafe extern "C" fn(*mut c_void, usize, *const P, *mut *mut T) -> i32,
    ) -> i32 {
        let parent = self.handle(parent);
        self.make(kind, |bytes| size(parent, bytes), |at, bytes, new| init(at, bytes, parent, new))
    }

    /// Makes a network or not, and then afresh what depends on it, from some object down.
    unsafe fn make_several(&mut self, call: u8) -> i32 {
        let base = self.draw.pick(&[0, 0, 0, 1, 1, 1, 1, 2]);
        let text = self.draw.pick(&TEXTS);
        let (text, length) = (text.as_ptr().cast(), text.len());
        let capacity: [i32; 16] = [12, 12, 2, 12, 3, 30, 3, 30, 3, 3, 9, 9, 3, 0, 1, 1];
        let (places, capacity) = (self.draw.length(16), capacity.as_ptr());
        let first = match call % 8 {
            0 | 1 => self.make(
                Network,
                |bytes| hydrogen_network_read_size(text, length, null_mut(), 0, bytes),
                |at, n, new| hydrogen_network_read(at, n, text, length, base, null_mut(), 0, new),
            ),
            2 => self.make(
                Network,
                |bytes| hydrogen_network_size(capacity, places, bytes),
                |at, bytes, new| hydrogen_network_init(at, bytes, capacity, places, base, new),
            ),
            3 => self.make(
                Original,
                |bytes| hydrogen_original_size(text, length, bytes),
                |at, bytes, new| hydrogen_original_init(at, bytes, text, length, new),
            ),
            _ => self.derive((Network, Metrics), hydrogen_metrics_size, hydrogen_metrics_init),
        };
        if call % 8 < 6 {
            self.derive((Network, Skeleton), hydrogen_skeleton_size, hydrogen_skeleton_init);
            self.derive((Skeleton, Solver), hydrogen_solver_size, hydrogen_solver_init);
            self.make_problem();
        }
        self.make_search();
        first
    }

    unsafe fn make_problem(&mut self) {
        let (skeleton, types) = (self.handle(Skeleton), self.draw.pick(&[0, 0, 0, 1, 2, 3]));
        let columns = [(); 3].map(|()| if types == 0 { [0.0; 3] } else { self.draw.reals() });
        let [d, c, cost] = columns.each_ref().map(|column| column.as_ptr());
        self.make(
            Problem,
            |bytes| hydrogen_problem_size(skeleton, types, 4, bytes),
            |at, bytes, new| hydrogen_problem_init(at, bytes, skeleton, d, c, cost, types, 4, new),
        );
        if self.draw.byte() >= 128 {
            self.make_roomy_problem();
        }
        let (problem, grant) = (self.handle(Problem), self.draw.pick(&[0, 30_000, 500_000]));
        hydrogen_problem_set_int(problem, HYDROGEN_SETTING_MEMORY_BYTES, grant);
        hydrogen_problem_set_int(problem, HYDROGEN_SETTING_METHOD, (self.draw.byte() % 3).into());
    }

    unsafe fn make_search(&mut self) {
        self.derive((Problem, Evaluator), hydrogen_evaluator_size, hydrogen_evaluator_init);
        self.derive((Problem, Search), hydrogen_search_size, hydrogen_search_init);
        self.derive((Search, Worker), hydrogen_worker_size, hydrogen_worker_init);
    }

    unsafe fn build(&mut self, call: u8) -> i32 {
        let (it, draw) = (self.handle(Network), &mut self.draw);
        let (id, [a, b, c, d], [x, y, z]) = (draw.id(), [(); 4].map(|()| draw.int()), draw.reals());
        match call % 14 {
            0 | 1 => hydrogen_network_add_junction(it, id, x),
            2 => hydrogen_network_add_reservoir(it, id, x),
            3 => hydrogen_network_add_tank(it, id, x, y, 0.0, z, draw.real()),
            4 => hydrogen_network_add_demand(it, a, x, b.wrapping_sub(1)),
            5 | 6 => hydrogen_network_add_pipe(it, id, a, b, x, y, z),
            7 => hydrogen_network_add_pump(it, id, a, b, c.wrapping_sub(1), x),
            8 => hydrogen_network_add_valve(it, id, a, b, c, x, y, d.wrapping_sub(1)),
            9 => hydrogen_network_add_vertex(it, a, x, y),
            10 => hydrogen_network_add_pattern(it, id, [x, y, z].as_ptr(), draw.length(3)),
            11 => hydrogen_network_add_curve(it, id, draw.reals::<6>().as_ptr(), a.min(3)),
            12 => hydrogen_network_add_control(it, a, b, x, c, d, y),
            _ => {
                let premise = [0.0, a.into(), b.into(), c.into(), x];
                let actions = [d.into(), draw.int().into(), y, d.into(), 0.0, 0.0];
                let ([m, n], k) = ([draw.length(1), draw.length(1)], draw.length(1));
                hydrogen_network_add_rule(it, id, z, premise.as_ptr(), m, actions.as_ptr(), n, k)
            }
        }
    }

    unsafe fn use_network(&mut self, call: u8) -> i32 {
        let (it, metrics, original) =
            (self.handle(Network), self.handle(Metrics), self.handle(Original));
        let draw = &mut self.draw;
        let (mut text, mut values) = ([0; N], [0.0; N]);
        let (text, size, values) = (text.as_mut_ptr(), draw.length(N).max(0), values.as_mut_ptr());
        let (a, b, option) = (draw.int(), draw.int(), draw.key(&[100..=113, 120..=127, 130..=133]));
        let key = draw.key(&[200..=205, 210..=216, 300..=311, 300..=316, 400..=432]);
        match call % 16 {
            0..3 => hydrogen_network_set_value(it, key, a, draw.real()),
            3 | 4 => hydrogen_network_set_real(it, option, draw.value(option)),
            5 => hydrogen_network_get_int(it, option, &mut 0),
            6 => hydrogen_network_get_values(it, key, a, b.min(size), values),
            7 => hydrogen_network_get_series(it, a, b, values, size, &mut 0),
            8 => hydrogen_network_get_id(
                it,
                draw.pick(&[a, a, HYDROGEN_ITEM_PARALLEL_MAIN]),
                b,
                text,
                size as usize,
            ),
            9 => hydrogen_network_find(it, a, draw.id(), &mut 0),
            10 => hydrogen_network_set_title(it, draw.id()),
            11 => hydrogen_network_write_inp(it, text, size as usize, &mut 0),
            12 => hydrogen_network_write_graphml(it, text, size as usize, &mut 0),
            13 => hydrogen_original_write_inp(original, it, text, size as usize, &mut 0),
            14 => hydrogen_metrics_get_real(metrics, draw.key(&[900..=922, 949..=956]), values),
            _ => hydrogen_message(draw.pick(&self.handles).cast_const(), a, text, size as usize),
        }
    }

    unsafe fn generate(&mut self, call: u8) -> i32 {
        if self.handles[Generator as usize].is_null() || call == 0 {
            self.make(
                Generator,
                |bytes| hydrogen_generator_size(3, bytes),
                |at, bytes, new| hydrogen_generator_init(at, bytes, 3, 0, new),
            );
        }
        let (it, draw) = (self.handle(Generator), &mut self.draw);
        let (a, x) = (draw.int(), draw.real());
        match call % 8 {
            0 if call >= 192 => self.imitate(it),
            0 | 1 => hydrogen_generator_add_cluster(it, a, draw.int()),
            2 => hydrogen_generator_set_value(it, draw.key(&[850..=858, 870..=872]), a, x),
            3 => match draw.key(&[800..=817, 830..=833]) {
                HYDROGEN_GENERATOR_DURATION_H => hydrogen_generator_get_int(it, 830, &mut 0),
                key => hydrogen_generator_set_real(it, key, x),
            },
            4 => hydrogen_generator_set_pattern(it, a, [x; 24].as_ptr(), draw.length(24)),
            5 => hydrogen_generator_load_instance(it, a, [0; 16].as_mut_ptr(), 16),
            _ => {
                let (mut capacity, mut scratch_bytes) = ([0; 14], 0);
                let capacity = capacity.as_mut_ptr();
                if hydrogen_generator_plan(it, capacity, 14, &mut scratch_bytes) == HYDROGEN_OK {
                    self.make(
                        Network,
                        |bytes| hydrogen_network_size(capacity, 14, bytes),
                        |at, bytes, new| hydrogen_network_init(at, bytes, capacity, 14, 0, new),
                    );
                }
                let (scratch, bytes) = self.block(scratch_bytes);
                hydrogen_generator_run(it, self.handle(Network), scratch, bytes)
            }
        }
    }

    unsafe fn solve(&mut self, call: u8) -> i32 {
        let (it, draw) = (self.handle(Solver), &mut self.draw);
        let (a, [x, y], key) = (draw.int(), draw.reals(), draw.key(&[230..=232, 307..=308]));
        let status = match call % 8 {
            0 => hydrogen_solver_set_pipe(it, a, x, y),
            1 => hydrogen_solver_set_value(it, key, a, x),
            2 => hydrogen_solver_set_real(it, draw.key(&[500..=501]), x),
            3 => hydrogen_solver_restart(it),
            4 => hydrogen_solver_get_int(it, draw.key(&[500..=501, 510..=517]), &mut 0),
            5 if call >= 192 => hydrogen_solver_find_ill_conditioned(it, &mut 0),
            5 => hydrogen_solver_solve(it, &mut 0),
            _ => hydrogen_solver_step(it, &mut 0),
        };
        let (mut flow_m3s, mut head_m) = (0.0, 0.0);
        hydrogen_solver_get_values(it, HYDROGEN_LINK_FLOW_M3S, a, 1, &mut flow_m3s);
        hydrogen_solver_get_values(it, HYDROGEN_NODE_HEAD_M, a, 1, &mut head_m);
        let mut amount = 0.0;
        hydrogen_solver_get_values(it, draw.key(&[233..=233, 332..=337]), a, 1, &mut amount);
        assert!(!amount.is_nan());
        assert!(flow_m3s.is_finite() && !head_m.is_infinite(), "{flow_m3s} {head_m}");
        status
    }

    unsafe fn pose(&mut self, call: u8) -> i32 {
        let (it, draw) = (self.handle(Problem), &mut self.draw);
        let ([a, b], [x, y], mut values) = ([draw.int(), draw.int()], draw.reals(), [0.0; 16]);
        let (key, setting) = (draw.key(&[250..=251, 350..=350]), draw.key(&[600..=615, 700..=706]));
        let status = match call % 8 {
            0..3 => hydrogen_problem_set_real(it, setting, draw.value(setting)),
            3 | 4 => hydrogen_problem_set_value(it, key, a, x),
            5 => hydrogen_problem_group(it, a, b),
            6 => hydrogen_problem_add_load_case(it, x, &a, &y, draw.length(1)),
            _ => {
                let key = draw.key(&[key..=key, 252..=252, 351..=356, 650..=654]);
                hydrogen_problem_get_values(it, key, a, b.min(16), values.as_mut_ptr())
            }
        };
        if call < 192 {
            self.make_search();
        }
        status
    }

    unsafe fn size(&mut self, call: u8) -> i32 {
        let (problem, evaluator) = (self.handle(Problem), self.handle(Evaluator));
        let (search, worker) = (self.handle(Search), self.handle(Worker));
        let (original, draw) = (self.handle(Original), &mut self.draw);
        let (mut design, mut values) = (draw.design::<N>(), [0.0; N]);
        let (design, n, values) = (design.as_mut_ptr(), draw.length(N), values.as_mut_ptr());
        let (a, mut cost, mut other) = (draw.int(), 0.0, 0.0);
        let steps = draw.pick(&[0, 1, 20, 300, -1]);
        let status = match call % 14 {
            0 => hydrogen_evaluator_run(evaluator, design, n, 1, &mut cost, &mut other, values),
            1 => {
                let key = draw.key(&[680..=688]);
                hydrogen_evaluator_get_margins(evaluator, key, design, n, values, draw.length(N))
            }
            2 => hydrogen_problem_get_network_design(problem, design, n, &mut 0),
            3 => hydrogen_problem_get_sized_values(
                problem,
                draw.key(&[300..=311, 660..=664]),
                design,
                n,
                values,
            ),
            4 => hydrogen_original_write_sized(original, problem, design, n, null_mut(), 0, &mut 0),
            5 => hydrogen_search_start_from(search, design, n),
            6 => hydrogen_search_get_design(search, design, n),
            7 => hydrogen_search_get_front_point(search, a, design, n, &mut cost, &mut other),
            8 => hydrogen_search_get_real(search, draw.key(&[750..=758]), &mut other),
            9 => hydrogen_worker_run(worker, steps),
            _ => hydrogen_search_run(search, worker, steps, &mut 0),
        };
        assert!(cost.is_finite() && !other.is_nan(), "{call}: {cost} {other}");
        status
    }
}
