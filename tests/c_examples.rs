//! Runs the C examples that `build.rs` compiled, against the unoptimised library. This is the quick
//! check while working on the C interface; `suite/c_library.rs` tests what `make` builds.

use hydrogen as _;
use std::ffi::{CString, c_char, c_int};

type Main = unsafe extern "C" fn(c_int, *const *const c_char) -> c_int;

#[link(name = "examples", kind = "static")]
unsafe extern "C" {
    fn arrays_example() -> c_int;
    fn batch_example(count: c_int, arguments: *const *const c_char) -> c_int;
    fn front_example(count: c_int, arguments: *const *const c_char) -> c_int;
    fn generate_example(count: c_int, arguments: *const *const c_char) -> c_int;
    fn quick_example(count: c_int, arguments: *const *const c_char) -> c_int;
    fn reinforce_example(count: c_int, arguments: *const *const c_char) -> c_int;
    fn simulate_example(count: c_int, arguments: *const *const c_char) -> c_int;
    fn size_example(count: c_int, arguments: *const *const c_char) -> c_int;
    fn threads_example(count: c_int, arguments: *const *const c_char) -> c_int;
}

fn run(main: Main, words: &[&str]) -> c_int {
    let words: Vec<_> = words.iter().map(|&word| CString::new(word).unwrap()).collect();
    let arguments: Vec<_> = words.iter().map(|word| word.as_ptr()).collect();
    unsafe { main(arguments.len() as c_int, arguments.as_ptr()) }
}

#[test]
fn every_example_succeeds() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name).display().to_string();
    let (town, sized, village) = (path("town.inp"), path("sized.inp"), "examples/village.inp");
    assert_eq!(unsafe { arrays_example() }, 0);
    assert_eq!(run(generate_example, &["generate", &town]), 0);
    assert_eq!(run(simulate_example, &["simulate", &town]), 0);
    assert_eq!(run(size_example, &["size", village, &sized]), 0);
    assert_eq!(run(quick_example, &["quick", village, &sized]), 0);
    assert_eq!(run(reinforce_example, &["reinforce", village, &sized]), 0);
    assert_eq!(run(batch_example, &["batch", village]), 0);
    assert_eq!(run(threads_example, &["threads", village, "2", "0.1"]), 0);
    assert_eq!(run(front_example, &["front", village, "0.01"]), 0);
}
