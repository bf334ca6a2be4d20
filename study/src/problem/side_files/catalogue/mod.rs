//! Price lists as suppliers send them: the pipes and the relinings on offer.

mod columns;
mod titles;

use super::sheet::plain;
use super::{Document, Row, Sheet, one_line};
use crate::error::{Error, Result, Warning};
use crate::model::names::{self, MOST_NAMED};
use crate::units::Pressure;
use columns::{Column, Columns, Titles};
use hydrogen_core::network::NetworkError;
use hydrogen_core::sizing::{Catalogue, PipeType};
use titles::{Meaning, Title, Words};

/// One row of a price list.
#[derive(Clone, Debug)]
pub struct Offer {
    pub pipe: PipeType,
    pub name: String,
    /// Empty for the list that has no name.
    pub price_list: String,
    pub rating: Option<Pressure>,
}

/// The pipes on offer. `roughness` is for those that have none.
pub fn catalogue(document: &Document, roughness: Option<f64>) -> Result<Vec<Offer>> {
    let mut catalogue = Catalogue::new();
    let add = |pipe| catalogue.add(pipe);
    offers(document, roughness, "; --roughness gives one for all", Catalogue::MAX_TYPES, add)
}

/// For pipes of each diameter, their roughness after relining and its price.
pub fn relinings(document: &Document) -> Result<Vec<PipeType>> {
    let mut catalogue = Catalogue::new();
    let add = |pipe| catalogue.add_relining(pipe);
    let offers = offers(document, None, "", Catalogue::MAX_RELININGS, add)?;
    Ok(offers.into_iter().map(|offer| offer.pipe).collect())
}

fn is_header(titles: &[&str]) -> bool {
    use Meaning::{Cost, Diameter, Inside, Nominal, Outside};
    let meanings =
        Vec::from_iter(titles.iter().filter_map(|it| Some(Title::read(it, "")?.meaning)));
    meanings.contains(&Cost)
        && [Inside, Diameter, Outside, Nominal].iter().any(|it| meanings.contains(it))
}

fn has_digit(cell: &str) -> bool {
    cell.contains(|character: char| character.is_ascii_digit())
}

/// Whether a row is the header's second line, such as `mm,-,EUR/m`.
fn is_row_of_units(row: &Row) -> bool {
    let is_unit = |words: Words| words.length().is_some() || words.pressure().is_some();
    // Of its cells only a price may have a number, as in `$/100 ft`.
    row.cells().all(|cell| !has_digit(cell) || Words::of(cell).has("per"))
        && row.cells().map(Words::of).any(is_unit)
        && (row.cells().filter(|cell| !cell.is_empty()).count() > 1
            || row.cells().all(|cell| cell.len() < 10))
}

/// Whether a row is a total, a heading, a footnote or the header again, and so no pipe.
fn is_remark(row: &Row, sheet: &Sheet, diameter: &Column) -> bool {
    let is_total = |cell: &str| {
        const TOTALS: &str = "total totals subtotal summe gesamt";
        let words = Words::of(cell);
        words.starts_with(TOTALS)
            || (words.starts_with("sub grand") && words.has(TOTALS))
            || ["sum", "average"].contains(&plain(cell).as_str())
    };
    let filled = || row.cells().filter(|cell| !cell.is_empty());
    let is_lone_text = filled().count() == 1 && diameter.read(row).is_err();
    let is_header = row.cell(diameter.index) == sheet.header()[diameter.index];
    filled().take(2).any(is_total) || is_lone_text || (is_header && !diameter.is_empty_in(row))
}

/// Whether the last row has the sums of the rows above, though it does not say so.
fn ends_in_sums(rows: &[Row], columns: &Columns) -> bool {
    let Some((last, above @ [_, _, ..])) = rows.split_last() else { return false };
    let is_sum = |column: &Column| {
        let value = |row| Some(column.read(row).ok()?.0);
        let sum = above.iter().map(value).sum::<Option<f64>>();
        sum.zip(value(last)).is_some_and(|(sum, own)| (sum - own).abs() <= 1e-6 * sum)
    };
    // Sizes and prices can be sums by chance, but a roughness cannot.
    is_sum(&columns.cost)
        && (columns.diameter.is_empty_in(last) || columns.roughness.as_ref().is_some_and(is_sum))
}

fn name(row: &Row, columns: &Columns) -> String {
    let labels = columns.labels.iter().map(|column| row.cell(column.index).to_owned());
    let sizes = columns.trade_sizes.iter().filter(|column| !column.is_empty_in(row));
    let sizes = sizes.map(|column| format!("{} {}", column.text, row.cell(column.index)));
    let is_named = columns.labels.iter().any(|it| !it.title.words.has("material"));
    let parts = labels.chain(sizes.filter(|_| !is_named));
    one_line(&Vec::from_iter(parts).join(" "))
}

/// The rows of a price list, each checked by `add`, which takes `most` of them. `hint` follows the
/// error for a missing roughness.
fn offers(
    document: &Document,
    roughness: Option<f64>,
    hint: &str,
    most: usize,
    mut add: impl FnMut(PipeType) -> std::result::Result<(), NetworkError>,
) -> Result<Vec<Offer>> {
    let sheet = Sheet::with_header(document, is_header, "diameter_mm,roughness,cost_per_m")?;
    let mut rows = sheet.all_rows().peekable();
    let units = rows.next_if(|row| row.as_ref().is_ok_and(is_row_of_units)).transpose()?;
    let titles = Titles::new(&sheet, units.as_ref());
    let (diameter, mut skipped) = (titles.diameter()?, Vec::new());
    let rows = rows.filter(|row| {
        let remark = row.as_ref().ok().filter(|row| is_remark(row, &sheet, &diameter));
        skipped.extend(remark.map(|row| row.line));
        remark.is_none()
    });
    // Two more than the limit: a row of sums, and the one to refuse.
    let mut rows = rows.take(most + 2).collect::<Result<Vec<_>>>()?;
    let columns = Columns::choose(&titles, &rows)?;
    if ends_in_sums(&rows, &columns) {
        skipped.extend(rows.pop().map(|row| row.line));
    }
    if columns.roughness.is_none() && roughness.is_none() {
        return Err(sheet.header_error(format_args!("there is no column `roughness`{hint}")));
    }
    sheet.warn_of_unused(columns.used());
    say_guesses(document, &columns, skipped);

    let (mut offers, mut uses_roughness) = (Vec::new(), false);
    for row in &rows {
        let own_roughness = columns.roughness(row)?;
        uses_roughness |= own_roughness.is_none();
        let lacking = || row.error(format_args!("the roughness is empty{hint}"));
        let pipe = PipeType {
            diameter_m: columns.inside_diameter_m(row)?,
            roughness: own_roughness.or(roughness).ok_or_else(lacking)?,
            cost_per_m: columns.cost_per_m(row)?,
        };
        add(pipe).map_err(|error| match error {
            NetworkError::Full => row.error(format_args!("the limit is {most} pipe types")),
            _ => row.error(error),
        })?;
        let price_list = columns.price_list.as_ref().map_or("", |column| row.cell(column.index));
        let (name, rating) = (name(row, &columns), columns.rating(row)?);
        offers.push(Offer { pipe, name, price_list: one_line(price_list), rating });
    }
    if offers.is_empty() {
        return Err(Error::in_file(&document.path, "there are no pipe types below the header"));
    }
    if roughness.is_some() && !uses_roughness {
        let message = "--roughness has no effect, as every row has its own";
        document.warn(Warning::in_file(&document.path, message));
    }
    document.check_names(offers.iter().map(|offer| &offer.name));
    Ok(offers)
}

/// Says in one line what was guessed, and which lines were passed over.
fn say_guesses(document: &Document, columns: &Columns, skipped: Vec<usize>) {
    let read =
        (!columns.guesses.is_empty()).then(|| format!("read {}", columns.guesses.join(", ")));
    let lines = if skipped.len() == 1 { "line" } else { "lines" };
    let skipped = (!skipped.is_empty()).then(|| {
        let numbers = names::list(skipped.into_iter(), MOST_NAMED);
        format!("skipped a total, heading or note on {lines} {numbers}")
    });
    let guesses = Vec::from_iter(read.into_iter().chain(skipped)).join("; ");
    for message in Some(guesses).filter(|it| !it.is_empty()).into_iter().chain(columns.caveat()) {
        document.warn(Warning::in_file(&document.path, message));
    }
}
