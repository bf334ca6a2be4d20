//! The file that says what may be done with each pipe, and on what terms.

use super::{Document, Id, PIPE, Sheet, check_distinct, diameter_titles, one_line};
use crate::error::Result;
use hydrogen_core::sizing::PipeAction;

/// One row. What it leaves empty comes from the row of the pipe `*`.
#[derive(Clone, Debug)]
pub struct PipeTerms {
    pub pipe: Id,
    pub actions: Option<Vec<PipeAction>>,
    pub price_list: Option<String>,
    pub cost_factor: Option<f64>,
    pub min_diameter_m: Option<f64>,
    pub max_diameter_m: Option<f64>,
}

impl PipeTerms {
    pub fn is_default(&self) -> bool {
        self.pipe.text == "*"
    }
}

/// The actions that a text names, in their own order, if it names some and nothing else.
pub fn actions(text: &str) -> Option<Vec<PipeAction>> {
    let words = text.split(|it: char| it.is_whitespace() || ",;|+/".contains(it));
    let named = |word: &str| {
        PipeAction::ALL.iter().copied().find(|it| word.eq_ignore_ascii_case(it.name()))
    };
    let mut actions: Vec<_> =
        words.filter(|word| !word.is_empty()).map(named).collect::<Option<_>>()?;
    actions.sort();
    actions.dedup();
    (!actions.is_empty()).then_some(actions)
}

pub fn pipes(document: &Document) -> Result<Vec<PipeTerms>> {
    let sheet = Sheet::with_any(
        document,
        "pipe",
        &["choice", "price", "cost", "min", "max"],
        "pipe,choices",
    )?;
    let (pipe, ()) = sheet.require(&PIPE)?;
    let choices = sheet.find(&[("choices", ()), ("choice", ())])?.map(|(column, ())| column);
    let list = sheet.column("price_list")?;
    let factor = sheet.find(&[("cost_factor", (1.0, 1.0))])?;
    let min = sheet.find(&diameter_titles("min_diameter"))?;
    let max = sheet.find(&diameter_titles("max_diameter"))?;
    let numbers = [factor, min, max].into_iter().flatten().map(|(column, _)| column);
    sheet.warn_of_unused(numbers.chain([Some(pipe), choices, list].into_iter().flatten()));

    let path = document.path.as_path().into();
    let rows = sheet.rows().map(|row| {
        let row = row?;
        let filled =
            |column: Option<usize>| Some(row.cell(column?)).filter(|cell| !cell.is_empty());
        let read_actions = |cell| {
            actions(cell).ok_or_else(|| {
                let names = Vec::from_iter(PipeAction::ALL.iter().map(|it| it.name())).join(" ");
                row.error(format_args!("the choices `{cell:.60}` must be among `{names}`"))
            })
        };
        Ok(PipeTerms {
            pipe: Id::in_row(&path, &row, pipe)?,
            actions: filled(choices).map(read_actions).transpose()?,
            price_list: filled(list).map(one_line),
            cost_factor: row.scaled(factor)?,
            min_diameter_m: row.scaled(min)?,
            max_diameter_m: row.scaled(max)?,
        })
    });
    let rows = rows.collect::<Result<Vec<_>>>()?;
    check_distinct(rows.iter().map(|row| &row.pipe))?;
    Ok(document.entries(rows))
}
