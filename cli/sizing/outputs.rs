//! Where a design goes: to files, and to standard output.

use super::{Fact, Plan, Record, Study, Summary, money};
use crate::error::{Error, Result, note};
use crate::files;
use crate::model::Format;
use crate::output::print_json;
use crate::report::Report;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct DesignOutputs {
    /// Write the network with the design's sizes
    #[arg(short, long, value_name = "SIZED.inp")]
    output: Option<PathBuf>,

    /// Write the design as CSV, with a row for each pipe
    #[arg(long, value_name = "F.csv")]
    csv: Option<PathBuf>,

    /// Write a page with a map, the tightest limits and the bill of materials
    #[arg(long, value_name = "F.html")]
    report: Option<PathBuf>,

    /// Print JSON, in metric units
    #[arg(long)]
    json: bool,
}

/// Fails before a search, and not after it, if a file cannot be written or would replace an input
/// or another output.
pub fn check_destinations<'p>(
    inputs: impl IntoIterator<Item = &'p Path>,
    outputs: impl IntoIterator<Item = &'p Path>,
) -> Result {
    let identity = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let mut taken: Vec<_> = inputs.into_iter().map(identity).collect();
    for path in outputs {
        files::check_writable(path)?;
        let is_device = path.exists() && !path.is_file();
        if !is_device && taken.contains(&identity(path)) {
            return Err(Error::in_file(path, "this command already reads or writes that file"));
        }
        taken.push(identity(path));
    }
    Ok(())
}

pub fn write_facts(out: &mut dyn Write, facts: &[Fact]) -> io::Result<()> {
    facts.iter().try_for_each(|(label, value)| writeln!(out, "{label:<10}  {value}"))
}

impl DesignOutputs {
    /// See [`check_destinations`]. Only the sized network may replace the network itself.
    pub fn check<'p>(&'p self, network: &'p Path, inputs: Vec<&'p Path>) -> Result {
        self.output.as_deref().map(Format::of).transpose()?;
        let others = self.csv.as_deref().into_iter().chain(self.report.as_deref());
        check_destinations([network], others.clone())?;
        check_destinations(inputs, others.chain(self.output.as_deref()))
    }

    /// Saves a design if it is feasible, and reports and prints it in any case.
    pub fn deliver(
        &self,
        study: &Study,
        summary: &Summary,
        search: Option<(&Plan, &Record)>,
    ) -> Result {
        let facts = facts(study, summary, search);
        let saved = self.save(study, summary);
        let reported = self.report.iter().try_for_each(|path| {
            let history = search.map_or(&[][..], |(_, record)| &record.history);
            let designs = std::slice::from_ref(summary);
            Report { study, designs, front: Vec::new(), history, facts: &facts }.save(path)
        });
        let printed = if self.json {
            print_json(&study.json(summary, search.map(|(plan, record)| plan.json(record))))
        } else {
            let has_file = self.output.is_some() || self.csv.is_some();
            let lists_pipes = summary.feasible && (!has_file || saved.is_err());
            files::print(|out| write_tables(out, study, summary, lists_pipes, &facts))
        };
        saved.and(reported).and(printed)
    }

    fn save(&self, study: &Study, summary: &Summary) -> Result {
        if !summary.feasible {
            for path in [&self.output, &self.csv].into_iter().flatten() {
                note(format_args!("{} is not written: the design is not feasible", path.display()));
            }
            return Ok(());
        }
        let sized = self.output.iter().try_for_each(|path| study.save_sized(path, &summary.design));
        sized.and(self.csv.iter().try_for_each(|path| study.save_design(path, &summary.design)))
    }
}

fn facts(study: &Study, summary: &Summary, search: Option<(&Plan, &Record)>) -> Vec<Fact> {
    let feasible = match (summary.failure, summary.violations().count()) {
        (Some(failure), _) => format!("no: {}", study.model.explain(failure)),
        (None, 0) => "yes".into(),
        (None, 1) => "no: 1 limit is missed".into(),
        (None, missed) => format!("no: {missed} limits are missed"),
    };
    let mut facts = vec![("Cost", money(summary.cost)), ("Feasible", feasible)];
    if let Some((_, record)) = search.filter(|_| summary.feasible) {
        facts.push(("Optimal", if record.optimal { "proven" } else { "not proven" }.into()));
    }
    facts.extend(summary.resilience.map(|resilience| ("Resilience", format!("{resilience:.4}"))));
    facts.push(("Catalogue", study.catalogue_name()));
    facts.extend(search.into_iter().flat_map(|(plan, record)| plan.facts(record)));
    facts
}

/// The longest table comes first, so that the result is what stays on the screen.
fn write_tables(
    out: &mut dyn Write,
    study: &Study,
    summary: &Summary,
    lists_pipes: bool,
    facts: &[Fact],
) -> io::Result<()> {
    if !summary.bill.is_empty() {
        if lists_pipes {
            writeln!(out, "{}", study.pipes_table(summary))?;
        }
        writeln!(out, "{}", study.bill_table(summary))?;
    }
    if summary.tightest().next().is_some() {
        writeln!(out, "{}", study.limits_table(summary))?;
    }
    write_facts(out, facts)
}
