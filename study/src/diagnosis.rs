//! Saying why there is no feasible design, and what would help.

use crate::error::{Error, Result};
use crate::files::block;
use crate::units::Shown;
use crate::{Study, Summary};
use hydrogen_core::analysis::consumers;
use hydrogen_core::sizing::{
    Diagnosis, Element, Evaluator, Impossibility, Limit, Period, PipeAction, Quantity, Reading,
    Role,
};
use std::collections::HashSet;

/// The pipes that are named for losing most head.
const NAMED_PIPES: usize = 3;
/// One that loses less than this share of what the first does is not worth naming.
const NAMED_SHARE: f64 = 0.1;
/// The periods of a design's worst misses that are examined for a proof.
const EXAMINED_PERIODS: usize = 20;

/// One sentence of a diagnosis.
pub(crate) struct Finding {
    pub topic: &'static str,
    pub message: String,
    /// Where to look on a map.
    pub element: Element,
}

impl Finding {
    fn new(topic: &'static str, message: impl Into<String>, element: Element) -> Self {
        Self { topic, message: message.into(), element }
    }
}

impl Summary {
    /// Where the first limit that is missed applies.
    pub(crate) fn first_missed_element(&self) -> Element {
        self.violations().next().map_or(Element::Network, |it| it.limit.element())
    }
}

impl Study {
    /// Why no design can exist, where the network's form proves it: in normal running, or in a period
    /// in which the design `closest` fails.
    pub(crate) fn impossibility(&self, closest: Option<&Summary>) -> Result<Option<String>> {
        let mut memory = block(Diagnosis::bytes_needed(self.problem()))?;
        let mut diagnosis = Diagnosis::new(&mut memory, self.problem())?;
        let failed = closest.into_iter().flat_map(|summary| {
            let unsolved = summary.failure.map(|_| summary.failed_period);
            unsolved.into_iter().chain(summary.violations().map(|reading| reading.period))
        });
        let proof = diagnosis.examine().or_else(|| {
            failed.take(EXAMINED_PERIODS).find_map(|period| diagnosis.examine_in(period))
        });
        Ok(proof.map(|proof| self.proof_words(&proof, &diagnosis)))
    }

    fn proof_words(&self, proof: &Impossibility, diagnosis: &Diagnosis) -> String {
        match *proof {
            Impossibility::CutOff { node, .. } => format!(
                "junction {} has a demand, and no link that can open leads to it from a source",
                self.model().node_id(node)
            ),
            Impossibility::TooLittleHead { reading, source, static_pressure_m, .. } => {
                let unit = self.unit(Quantity::Pressure);
                let [needed, most, still] =
                    [reading.bound, reading.value, static_pressure_m].map(|it| unit.text(it));
                let (place, source) = (
                    self.model.element_name(reading.limit.element()),
                    self.model.element_name(source),
                );
                let start = format!("{place} needs {needed}{}", self.in_period(reading.period));
                let Element::Node(node) = reading.limit.element() else { return start };
                if static_pressure_m < reading.bound {
                    return format!(
                        "{start}, but {source}, the highest head that can reach it, gives {still} there \
                         even with no flow. It needs a pump or a higher source"
                    );
                }
                let pipes = self.losses_words(diagnosis.losses_to(node).collect(), |link| {
                    if self.problem().role(link) == Role::Fixed {
                        ", which is not being sized,"
                    } else {
                        ""
                    }
                });
                format!(
                    "{start}, and can get at most {most} from {source}. The demands fix the flows on the \
                     way, and with the best options on offer {pipes}"
                )
            }
            Impossibility::NoOption { reading, .. } => {
                let (kind, unit) = (reading.limit.kind(), self.unit(reading.limit.kind().quantity));
                format!(
                    "no option for {} keeps its {}{}: the nearest has {} against {}",
                    self.model.element_name(reading.limit.element()),
                    kind.name,
                    self.in_period(reading.period),
                    unit.text(reading.value),
                    unit.text(reading.bound),
                )
            }
            _ => "its limits cannot all be kept".into(),
        }
    }

    /// The error for a search whose closest design is not feasible.
    pub fn no_feasible_design(&self, closest: &Summary) -> Error {
        Error::no_solution(self.diagnosis_text(closest).unwrap_or_else(|| self.shortfalls(closest)))
    }

    /// [`Study::diagnosis`] as one message.
    pub(crate) fn diagnosis_text(&self, closest: &Summary) -> Option<String> {
        let sentences = Vec::from_iter(self.diagnosis(closest).into_iter().map(|it| it.message));
        (!sentences.is_empty()).then(|| sentences.join(". "))
    }

    /// Why a search has ended without a feasible design. For any other design it is empty.
    pub(crate) fn diagnosis(&self, closest: &Summary) -> Vec<Finding> {
        let verdict = match &closest.impossibility {
            Some(cause) => format!("no feasible design exists: {cause}"),
            None if closest.is_searched => {
                "no feasible design was found, which does not prove that none exists".into()
            }
            None => return Vec::new(),
        };
        let mut findings = vec![Finding::new("Verdict", verdict, Element::Network)];
        if closest.is_searched {
            let missed = format!("In the closest, {}", self.shortfalls(closest));
            findings.push(Finding::new("Shortfall", missed, closest.first_missed_element()));
            findings.extend(self.bottlenecks(closest).ok().flatten());
            findings.extend(self.relaxation(closest));
        }
        if self.misses_only_junctions_without_demand(closest) {
            let hint = "--demand-nodes-only spares junctions that have no demand";
            findings.push(Finding::new("Hint", hint, Element::Network));
        }
        findings
    }

    /// The pipes that lose most on the way to the junction that is furthest below its minimum.
    fn bottlenecks(&self, closest: &Summary) -> Result<Option<Finding>> {
        let worst = closest.violations().find(|it| matches!(it.limit, Limit::MinPressure(_)));
        let Some(&Reading { limit: Limit::MinPressure(node), period, .. }) = worst else {
            return Ok(None);
        };
        let (problem, links) = (self.problem(), self.model().network().links());
        let mut memory = block(Evaluator::bytes_needed(problem))?;
        let mut evaluator = Evaluator::new(&mut memory, problem)?;
        evaluator.set_design(&closest.design)?;
        evaluator.set_scenarios(period.load_case.map_or(0..0, |index| index..index + 1));
        loop {
            match evaluator.inspect_next(|_| {}) {
                Ok(Some(now))
                    if now.load_case == period.load_case && now.time_s >= period.time_s =>
                {
                    break;
                }
                Ok(Some(_)) => {}
                _ => return Ok(None),
            }
        }

        // By node: the link that brings it most water.
        let (solver, mut feeds) =
            (evaluator.solver(), vec![(0.0, None); closest.pressures_m.len()]);
        for (index, link) in links.iter().enumerate() {
            let flow_m3s = solver.flow_m3s(index);
            let [from, to] =
                if flow_m3s < 0.0 { [link.to, link.from] } else { [link.from, link.to] };
            if flow_m3s.abs() > feeds[to as usize].0
                && !self.model().network().nodes()[to as usize].is_source()
            {
                feeds[to as usize] = (flow_m3s.abs(), Some((index, from as usize, to as usize)));
            }
        }
        let way =
            std::iter::successors(feeds[node].1, |&(_, from, _)| feeds[from].1).take(feeds.len());
        let pipes = way.filter(|&(link, ..)| links[link].kind.is_pipe());
        let losses = pipes
            .filter_map(|(link, from, to)| Some((link, solver.head_m(from)? - solver.head_m(to)?)));
        let losses: Vec<_> = losses.collect();
        let Some(&(worst, _)) = losses.iter().max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return Ok(None);
        };
        let pipes = self.losses_words(losses, |link| {
            let own = problem.option(link, closest.design[link]);
            let diameter_m = |pipe: Option<hydrogen_core::sizing::PipeType>| {
                pipe.map_or(0.0, |it| it.diameter_m)
            };
            let is_largest =
                problem.options(link).all(|(_, it)| diameter_m(it.pipe) <= diameter_m(own.pipe));
            match problem.role(link) {
                Role::Fixed => ", which is not being sized,",
                _ if is_largest && own.action != PipeAction::Keep => {
                    ", at the largest size on offer,"
                }
                _ => "",
            }
        });
        let message = format!("On the way to junction {}, {pipes}", self.model().node_id(node));
        Ok(Some(Finding::new("Greatest losses", message, Element::Link(worst))))
    }

    /// The limits with which the closest design would pass, if each is one that a flag sets.
    fn relaxation(&self, closest: &Summary) -> Option<Finding> {
        if closest.failure.is_some() {
            return None;
        }
        let mut limits: Vec<(String, &Reading)> = Vec::new();
        for reading in closest.violations() {
            let kind = reading.limit.kind();
            // No water comes out of a tap below atmospheric pressure.
            if kind.quantity == Quantity::Pressure && reading.value < 0.0 {
                return None;
            }
            let state = if reading.period.load_case.is_some() { " in its scenario" } else { "" };
            let name = format!("{}{state}", kind.name);
            match limits.iter_mut().find(|(other, _)| *other == name) {
                Some((_, worst)) if (reading.value > worst.value) == reading.limit.is_maximum() => {
                    *worst = reading
                }
                Some(_) => {}
                None => limits.push((name, reading)),
            }
        }
        let words = limits.iter().map(|(name, reading)| {
            let unit = self.unit(reading.limit.kind().quantity);
            // Rounded to the side on which the design passes.
            let digit = unit.size / 10f64.powi(unit.decimals as i32);
            let round = if reading.limit.is_maximum() { f64::ceil } else { f64::floor };
            format!("a {name} of {}", unit.text(round(reading.value / digit) * digit))
        });
        let words = words.collect::<Vec<_>>().join(" and ");
        let message = format!("The least relaxation that was found to work is {words}");
        (!words.is_empty()).then(|| Finding::new("Relaxation", message, Element::Network))
    }

    fn misses_only_junctions_without_demand(&self, closest: &Summary) -> bool {
        let with_demand = HashSet::<usize>::from_iter(consumers(self.model.network()));
        let would_be_spared = |reading: &Reading| {
            matches!(reading.limit, Limit::MinPressure(node)
                if !with_demand.contains(&node) && self.problem().own_pressures_m(node)[0].is_none())
        };
        let mut violations = closest.violations().peekable();
        !self.problem().limits().demand_nodes_only
            && violations.peek().is_some()
            && violations.all(would_be_spared)
    }

    /// "pipe P1 loses 12.00 m and pipe P2 loses 3.00 m", for the few that lose most.
    fn losses_words(
        &self,
        mut losses_m: Vec<(usize, f64)>,
        remark: impl Fn(usize) -> &'static str,
    ) -> String {
        losses_m.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (unit, greatest_m) =
            (self.unit(Quantity::Length), losses_m.first().map_or(0.0, |it| it.1));
        let named = losses_m.iter().take(NAMED_PIPES).filter(|it| it.1 >= NAMED_SHARE * greatest_m);
        let words = named.map(|&(link, loss_m)| {
            format!(
                "pipe {}{} loses {}",
                self.model().link_id(link),
                remark(link),
                unit.text(loss_m)
            )
        });
        words.collect::<Vec<_>>().join(", and ")
    }

    fn in_period(&self, period: Period) -> String {
        Some(self.when(period))
            .filter(|it| !it.is_empty())
            .map_or(String::new(), |it| format!(" ({it})"))
    }

    fn unit(&self, quantity: Quantity) -> Shown {
        self.units().for_quantity(quantity)
    }
}
