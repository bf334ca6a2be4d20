//! End-to-end tests. Those that need reference data, EPANET or another toolchain are marked
//! `#[ignore]` with the reason; `.ci/run` installs what they need and runs them all.

mod campaign;
mod designs_in_epanet;
mod docs;
mod drawing;
mod formats;
mod generate;
mod limits;
mod optimize;
mod pareto;
mod round_trips;
mod side_files;
mod solve;
mod support;
