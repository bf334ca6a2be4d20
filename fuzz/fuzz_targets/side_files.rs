//! Catalogues, node limits, pipe lists, groups and load cases: every reader gets every input.

#![no_main]

// The command is not a library, so the modules that read these files are compiled in.
#[allow(dead_code)]
#[path = "../../cli"]
mod cli {
    pub mod error;
    pub mod files;
    pub mod model;
    pub mod output;
    pub mod side_files;
    pub mod units;
}

use cli::{error, files, model, output, side_files, units};
use model::{CodePage, NetworkFile};
use side_files::{Document, PipeList};
use std::path::Path;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let code_page = CodePage::default();
    let Ok(document) = Document::decode(Path::new("side.csv"), bytes, code_page) else { return };
    if let Ok((catalogue, names)) = side_files::catalogue(&document) {
        assert!(!names.is_empty());
        for (_, pipe) in catalogue.sizes() {
            assert!(
                [pipe.diameter_m, pipe.roughness, pipe.cost_per_m].iter().all(|it| it.is_finite())
            );
        }
    }
    for limit in side_files::node_limits(&document).unwrap_or_default() {
        assert!(limit.min.iter().chain(&limit.max).all(|pressure| pressure.value.is_finite()));
    }
    for group in side_files::groups(&document).unwrap_or_default() {
        assert!(!group.is_empty());
    }
    for case in side_files::load_cases(&document).unwrap_or_default() {
        assert!(case.min_pressure.value.is_finite() && !case.flows_m3s.is_empty());
        assert!(case.flows_m3s.iter().all(|(_, flow_m3s)| flow_m3s.is_finite()));
    }

    let network = b"[JUNCTIONS]\nA\nB\n[PIPES]\nP1 A B 1 1 1\nP\xe9 A B 1 1 1\n-3 A B 1 1 1";
    let mut file = NetworkFile::from_bytes(Path::new("a.inp"), network.to_vec(), code_page);
    let (model, list) = (file.read().unwrap(), PipeList::new(&document));
    assert!(list.links(&model).unwrap_or_default().iter().all(|&(link, _)| link < 3));
});
