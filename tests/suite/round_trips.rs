//! The checks of the fuzz targets, on their seeds, on what they have found, and on real models.

#[path = "../../fuzz/src/checks.rs"]
mod checks;

use crate::support::{epyt_networks, files_in, project, reference};
use hydrogen_core::formats::{Original, SizedPipe};
use std::fs;
use std::path::Path;

#[test]
fn the_seeds_and_findings_of_the_fuzzer_pass_its_checks() {
    let folders = ["fuzz/seeds", "tests/data/inputs", "core/src/formats/tests"].map(project);
    for path in folders.iter().flat_map(|folder| files_in(folder)) {
        println!("{}", path.display());
        checks::exercise(&fs::read(path).unwrap());
    }
}

/// Gives every second pipe another size, and compares the files word by word.
fn check_only_sizes_change(path: &Path, bytes: &[u8]) {
    let mut block = Vec::new();
    let network = checks::read(bytes, &mut block).unwrap();
    let design = |link: usize| {
        let old = network.links()[link];
        let is_open = old.status != hydrogen_core::network::LinkStatus::Closed;
        let pipe = SizedPipe { diameter_m: 0.123_444, roughness: old.roughness / 2.0, is_open };
        (old.kind.is_pipe() && link.is_multiple_of(2)).then_some(pipe)
    };
    let original = Original::new(&mut [], bytes).unwrap();
    let sized = checks::collect(|out| original.write_sized(&network, &design, out));
    // Runs of blanks, and the runs between them, all count.
    let is_gap = |byte: &u8| *byte <= b' ' || *byte == b';';
    let [before, after] = [bytes, &sized]
        .map(|text| text.chunk_by(|a, b| is_gap(a) == is_gap(b)).collect::<Vec<_>>());
    assert_eq!(before.len(), after.len(), "{path:?}");
    let changed: Vec<_> = (0..before.len()).filter(|&at| before[at] != after[at]).collect();
    let pipes: Vec<_> = (0..network.links().len()).filter(|&it| design(it).is_some()).collect();
    assert_eq!(changed.len(), 2 * pipes.len(), "{path:?}");
    for (pair, pipe) in changed.chunks(2).zip(pipes) {
        // The diameter is the fifth word of the pipe's row, and the roughness the sixth.
        assert_eq!((before[pair[0] - 8], pair[1]), (network.link_id(pipe), pair[0] + 2));
    }
}

#[test]
#[ignore = "needs the reference data, and Python with EPyT"]
fn real_models_survive_both_formats_and_sizing() {
    let paths = [reference("networks"), epyt_networks()].map(|folder| files_in(&folder)).concat();
    let models: Vec<_> =
        paths.iter().filter(|path| path.extension().is_some_and(|it| it == "inp")).collect();
    assert!(models.len() > 60);
    for path in models {
        let bytes = fs::read(path).unwrap();
        let refusal = checks::read(&bytes, &mut Vec::new()).err();
        assert_eq!(refusal.is_some(), path.ends_with("Net1broken.inp"), "{path:?}: {refusal:?}");
        if refusal.is_none() {
            println!("{}", path.display());
            checks::exercise(&bytes);
            check_only_sizes_change(path, &bytes);
        }
    }
}
