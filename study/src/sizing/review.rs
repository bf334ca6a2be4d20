//! The cautions on a design, in words, and the cost of its energy.

use crate::error::Result;
use crate::files::block;
use crate::problem::Study;
use crate::text::clock;
use hydrogen_core::sizing::{self, CautionKind, Element, Review, Size};
use serde::Serialize;

/// How many cautions of one kind a list for people has. JSON has them all.
const MOST_OF_A_KIND: usize = 3;

/// What an engineer would object to, though no stated limit is broken.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Caution {
    /// Its name for programs, such as `tank_dry`.
    pub kind: &'static str,
    /// The node or link, unless it is about the whole network.
    pub id: Option<String>,
    /// The objection, in the file's units.
    pub message: String,
    /// The same in the core's terms.
    #[serde(skip)]
    pub finding: sizing::Caution,
}

/// What the review of a design found.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Appraisal {
    /// By kind, the gravest first, and then worst first.
    pub cautions: Vec<Caution>,
    /// The present worth of pumping; 0 unless the problem prices it.
    pub energy_cost: f64,
}

impl Appraisal {
    /// The cautions for people: the worst few of each kind, and a count of the rest.
    pub(crate) fn lines(&self) -> Vec<String> {
        let kinds = self.cautions.chunk_by(|a, b| a.kind == b.kind);
        let lines = kinds.flat_map(|cautions| {
            let (name, more) = (cautions[0].finding.kind.describe().name, cautions.len());
            let rest = (more > MOST_OF_A_KIND)
                .then(|| format!("and {} more of this kind ({name})", more - MOST_OF_A_KIND));
            cautions.iter().take(MOST_OF_A_KIND).map(|it| it.message.clone()).chain(rest)
        });
        lines.collect()
    }
}

impl Study {
    /// Checks a design against the guards, looks for what else is odd in it, and prices its energy.
    pub(crate) fn review(&self, design: &[Size]) -> Result<Appraisal> {
        let mut memory = block(Review::bytes_needed(self.problem()))?;
        let mut review = Review::new(&mut memory, self.problem())?;
        review.run(design)?;
        let mut findings = Vec::from_iter(review.cautions());
        let excess = |it: &sizing::Caution| (it.value - it.bound).abs();
        findings.sort_by(|a, b| a.kind.cmp(&b.kind).then(excess(b).total_cmp(&excess(a))));
        let cautions = findings.into_iter().map(|finding| self.describe(finding)).collect();
        Ok(Appraisal { cautions, energy_cost: review.energy_cost() })
    }

    fn describe(&self, finding: sizing::Caution) -> Caution {
        let (model, described) = (self.model(), finding.kind.describe());
        let id = model.kind_and_id(finding.element).map(|(_, id)| id.into_owned());
        let unit = self.units().for_quantity(described.quantity);
        let [value, bound] = [finding.value, finding.bound].map(|si| unit.text(si));
        let at = finding.time_s.filter(|&time_s| time_s > 0);
        let at = at.map_or(String::new(), |time_s| format!(" at {}", clock(time_s)));
        let name = id.as_deref().unwrap_or_default();
        let message = match finding.kind {
            CautionKind::NoSolution => format!("the hydraulics have no solution{at}"),
            CautionKind::CutOff => format!("junction {name} is cut off from all water{at}"),
            CautionKind::TankDry if finding.time_s.is_none() => {
                format!("tank {name} falls from day to day, and at that rate soon runs dry")
            }
            CautionKind::TankDry if self.is_dry(finding) => format!("tank {name} runs dry{at}"),
            CautionKind::TankDry => {
                format!("tank {name} falls to {value}{at}, and should keep {bound}")
            }
            CautionKind::NegativePressure => {
                format!("junction {name} falls below atmospheric pressure, to {value}{at}")
            }
            CautionKind::LaterLowPressure => {
                format!("junction {name} falls to {value}{at}, and should keep {bound}")
            }
            CautionKind::LaterHighPressure => {
                format!("junction {name} rises to {value}{at}, and should stay below {bound}")
            }
            CautionKind::LaterVelocity | CautionKind::HighVelocity => {
                format!("pipe {name} reaches {value}{at}, and should stay below {bound}")
            }
            CautionKind::PumpLowFlow => {
                format!("pump {name} gives only {value} while it runs, and should give {bound}")
            }
            CautionKind::PumpHighFlow => {
                format!("pump {name} gives {value} while it runs, and should stay below {bound}")
            }
            _ => match finding.feed.map(|feed| model.link_id(feed)) {
                Some(feed) => {
                    format!("pipe {name}, of {bound}, is fed only through pipe {feed}, of {value}")
                }
                None => format!("{} in {name}: {value} against {bound}", described.name),
            },
        };
        Caution { kind: described.key, id, message, finding }
    }

    fn is_dry(&self, finding: sizing::Caution) -> bool {
        const LAST_DROP_M: f64 = 1e-3;
        let Element::Node(node) = finding.element else { return false };
        let tank = self.model().network().tank(node);
        tank.is_some_and(|tank| finding.value <= tank.min_level_m + LAST_DROP_M)
    }
}
