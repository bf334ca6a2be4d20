//! A search's outcome as text, to carry it to another process of the same release.

use super::{Ending, Outcome, Plan, Point, Record};
use crate::Study;
use crate::error::{Error, Result};
use hydrogen_core::sizing::Size;
use serde::{Deserialize, Serialize};

const ENDINGS: [Ending; 3] = [Ending::Finished, Ending::TimeLimit, Ending::Interrupted];

/// What cannot be worked out again from the study and the plan.
#[derive(Serialize, Deserialize)]
struct Stored {
    design: Vec<u8>,
    impossibility: Option<String>,
    is_searched: bool,
    front: Vec<(f64, f64, Vec<u8>)>,
    optimal: bool,
    improved: bool,
    impossible: bool,
    solves: u64,
    seconds: f64,
    seconds_to_best: Option<f64>,
    ending: usize,
    history: Vec<[f64; 2]>,
    memory_bytes: usize,
}

impl Study {
    /// By link: the sizes of its options. A stored design has the rank of each among these.
    fn sizes_by_link(&self) -> Vec<Vec<Size>> {
        let sizes = |link| self.problem().options(link).map(|(size, _)| size).collect();
        (0..self.model.network().links().len()).map(sizes).collect()
    }

    /// What [`Study::restore`] reads.
    #[doc(hidden)]
    pub fn store(&self, Outcome { summary, front, record, .. }: &Outcome) -> String {
        let options = self.sizes_by_link();
        let rank =
            |(size, sizes): (&Size, &Vec<Size>)| sizes.binary_search(size).unwrap_or(0) as u8;
        let ranks = |design: &[Size]| design.iter().zip(&options).map(rank).collect();
        let stored = Stored {
            design: ranks(&summary.design),
            impossibility: summary.impossibility.clone(),
            is_searched: summary.is_searched,
            front: front.iter().map(|it| (it.cost, it.resilience, ranks(&it.design))).collect(),
            optimal: record.optimal,
            improved: record.improved,
            impossible: record.impossible,
            solves: record.solves,
            seconds: record.seconds,
            seconds_to_best: record.seconds_to_best,
            ending: ENDINGS.iter().position(|&ending| ending == record.ending).unwrap_or(0),
            history: record.history.clone(),
            memory_bytes: record.memory_bytes,
        };
        serde_json::to_string(&stored).expect("it has no map")
    }

    /// The outcome that `plan` gave on this study, without its warnings.
    #[doc(hidden)]
    pub fn restore(&self, plan: &Plan, stored: &str) -> Result<Outcome> {
        let stored: Stored = serde_json::from_str(stored).map_err(Error::input)?;
        let options = self.sizes_by_link();
        let size = |(rank, sizes): (u8, &Vec<Size>)| {
            sizes.get(usize::from(rank)).copied().unwrap_or_default()
        };
        let sizes = |ranks: Vec<u8>| Vec::from_iter(ranks.into_iter().zip(&options).map(size));
        let mut summary = self.evaluate_on(&sizes(stored.design), plan.threads)?;
        (summary.impossibility, summary.is_searched) = (stored.impossibility, stored.is_searched);
        let point = |(cost, resilience, design)| Point { cost, resilience, design: sizes(design) };
        let record = Record {
            settings: plan.settings,
            optimal: stored.optimal,
            improved: stored.improved,
            impossible: stored.impossible,
            solves: stored.solves,
            seconds: stored.seconds,
            seconds_to_best: stored.seconds_to_best,
            ending: ENDINGS.get(stored.ending).copied().unwrap_or(Ending::Finished),
            history: stored.history,
            memory_bytes: stored.memory_bytes,
        };
        let front = stored.front.into_iter().map(point).collect();
        Ok(Outcome { summary, front, record, warnings: Vec::new() })
    }
}
