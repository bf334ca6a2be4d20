//! A search for a user who is watching: with warnings, a progress bar and Ctrl-C.

use crate::console::{progress_bar, warn_all};
use crate::interrupt;
use hydrogen_study::text::money;
use hydrogen_study::{Monitor, Outcome, Plan, Result, Study};
use indicatif::ProgressBar;

const BAR_LENGTH: u64 = 1000;

struct SearchBar(ProgressBar);

impl Monitor for SearchBar {
    fn progress(&self, share: f64) {
        self.0.set_position((share * BAR_LENGTH as f64) as u64);
    }

    fn improved(&self, cost: f64) {
        self.0.set_message(format!("best cost {}", money(cost)));
    }

    fn is_cancelled(&self) -> bool {
        interrupt::is_requested()
    }
}

pub fn search(study: &Study, plan: &Plan) -> Result<Outcome> {
    interrupt::catch();
    warn_all(plan.warnings.iter().chain(study.warnings()).chain(&study.start_warning(plan)));
    let template = "{bar:30} {percent:>3} % {elapsed:>4}  {msg}";
    let outcome = study.search(plan, &SearchBar(progress_bar(BAR_LENGTH, template)))?;
    warn_all(&outcome.warnings);
    Ok(outcome)
}
