//! End-to-end tests. Those that need reference data, EPANET or another toolchain are marked
//! `#[ignore]` with the reason; `.ci/run` installs what they need and runs them all.

mod campaign;
mod designs_in_epanet;
mod drawing;
mod generate;
mod optimize;
mod pareto;
mod support;
