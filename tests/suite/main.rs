//! End-to-end tests. Those that need reference data, EPANET or another toolchain are marked
//! `#[ignore]` with the reason; `.ci/run` installs what they need and runs them all.

mod bindings;
mod c_header;
mod c_library;
mod campaign;
mod cost_ceilings;
mod designs_in_epanet;
mod docs;
mod drawing;
mod firmware;
mod formats;
mod generate;
mod install;
mod limits;
mod optimize;
mod pareto;
mod platforms;
mod python;
mod release_0_1;
mod round_trips;
mod side_files;
mod solve;
mod support;
