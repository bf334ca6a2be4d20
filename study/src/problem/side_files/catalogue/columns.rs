//! Which columns of a price list hold what, and in which units.

use super::super::{INCH, MILLIMETRE, Ratio, Row, Sheet};
use super::titles::{Meaning, Title, Words};
use crate::error::Result;
use crate::text::tidy;
use crate::units::{FOOT_M, Pressure};
use hydrogen_core::network::PressureUnits;

/// One column that is used.
#[derive(Clone)]
pub(super) struct Column {
    pub index: usize,
    /// Its title as it is written.
    pub text: String,
    pub title: Title,
}

/// A number with the words around it, as in `DN 50`, `1 1/2"` or `Rs. 54/m`.
fn split_number(cell: &str) -> Option<(&str, Words)> {
    let is_digit = |character: char| character.is_ascii_digit();
    let (first, end) = (cell.find(is_digit)?, cell.rfind(is_digit)? + 1);
    let before = cell[..first].trim_end_matches(['-', '\u{2212}', '.', ',']);
    let is_abbreviation = before.ends_with(char::is_alphabetic);
    let start = if is_abbreviation { first } else { before.len() };
    Some((&cell[start..end], Words::of(&format!("{} {}", &cell[..start], &cell[end..]))))
}

/// The value of `3/4`, `1 1/2` or `1-1/2`.
fn fraction(text: &str) -> Option<f64> {
    let (whole, part) = text.split_once([' ', '-']).unwrap_or(("0", text));
    let (above, below) = part.split_once('/')?;
    let [whole, above, below] =
        [whole, above, below].map(|it| it.parse::<u8>().ok().map(f64::from));
    (above? < below? && [2.0, 4.0, 8.0, 16.0].contains(&below?)).then_some(whole? + above? / below?)
}

impl Column {
    pub fn is_empty_in(&self, row: &Row) -> bool {
        ["", "-", "–"].contains(&row.cell(self.index))
    }

    /// A cell's number, and the words beside it.
    pub fn read(&self, row: &Row) -> Result<(f64, Words)> {
        let plain_error = match row.number(self.index) {
            Ok(value) => return Ok((value, Words::default())),
            Err(error) => error,
        };
        let parts = split_number(row.cell(self.index));
        match parts.filter(|(_, words)| words.is_unit_of(self.title.meaning)) {
            Some((digits, words)) => match fraction(digits) {
                Some(value) => Ok((value, words)),
                None => Ok((row.number_in(self.index, digits)?, words)),
            },
            None => Err(plain_error),
        }
    }

    /// A length in metres. A cell's own unit comes before its title's, and that before `unit`.
    fn length_m(&self, row: &Row, unit: Ratio) -> Result<f64> {
        let (value, words) = self.read(row)?;
        let (times, over) = words.length().or(self.title.words.length()).unwrap_or(unit);
        Ok(value * times / over)
    }

    /// What `unit` finds in the title, or else in the first cell that has any.
    fn unit<T>(&self, rows: &[Row], unit: impl Fn(&Words) -> Option<T>) -> Option<T> {
        unit(&self.title.words)
            .or_else(|| rows.iter().find_map(|row| unit(&self.read(row).ok()?.1)))
    }
}

/// All the columns that have a meaning.
pub(super) struct Titles<'s> {
    sheet: &'s Sheet<'s>,
    columns: Vec<Column>,
}

impl<'s> Titles<'s> {
    pub fn new(sheet: &'s Sheet<'s>, units: Option<&Row>) -> Self {
        let columns = sheet.header().iter().enumerate().filter_map(|(index, text)| {
            let units = units.map_or("", |row| row.cell(index));
            let text = if text.is_empty() { units } else { text };
            Some(Column { index, title: Title::read(text, units)?, text: text.to_owned() })
        });
        Self { sheet, columns: columns.collect() }
    }

    fn all(&self, meaning: Meaning) -> impl Iterator<Item = &Column> + Clone {
        self.columns.iter().filter(move |column| column.title.meaning == meaning)
    }

    /// The one column of a meaning: of several, that with a standard title, or else with a unit.
    fn one(&self, meaning: Meaning) -> Result<Option<Column>> {
        let rank = |column: &Column| {
            let words = &column.title.words;
            (
                column.title.is_standard,
                words.priced_length_m().is_some() || words.pressure().is_some(),
            )
        };
        let best = self.all(meaning).map(rank).max();
        let mut chosen = self.all(meaning).filter(|column| Some(rank(column)) == best);
        match (chosen.next(), chosen.next()) {
            (Some(first), Some(second)) => Err(self.sheet.header_error(format_args!(
                "keep only one of the columns `{}` and `{}`",
                first.text, second.text
            ))),
            (first, _) => Ok(first.cloned()),
        }
    }

    /// The column that gives the inside diameter, or that it is worked out from.
    pub fn diameter(&self) -> Result<Column> {
        for meaning in [Meaning::Inside, Meaning::Diameter, Meaning::Outside, Meaning::Nominal] {
            if let Some(column) = self.one(meaning)? {
                return Ok(column);
            }
        }
        Err(self.sheet.header_error("there is no column `diameter_mm` or `diameter_in`"))
    }

    pub fn cost(&self) -> Result<Column> {
        let absent = || self.sheet.header_error("there is no column `cost_per_m` or `cost_per_ft`");
        self.one(Meaning::Cost)?.ok_or_else(absent)
    }
}

/// How to read the rows of one price list.
pub(super) struct Columns {
    pub diameter: Column,
    /// For cells and titles that have no unit.
    diameter_unit: Ratio,
    /// Those that make an inside diameter of `diameter`.
    wall: Option<Column>,
    sdr: Option<Column>,
    pub roughness: Option<Column>,
    pub cost: Column,
    priced_length_m: f64,
    rating: Option<(Column, (PressureUnits, f64))>,
    pub price_list: Option<Column>,
    pub labels: Vec<Column>,
    /// The columns that say which product a row is, for a list without labels.
    pub trade_sizes: Vec<Column>,
    /// What had to be guessed, each as the end of a sentence that starts with "read".
    pub guesses: Vec<String>,
}

/// The unit of diameters that are all between these two, if only one is likely.
fn likely_unit(least: f64, greatest: f64) -> Option<(Ratio, &'static str)> {
    const LARGEST_M: f64 = 3.0;
    const LARGEST_IN: f64 = 72.0;
    const SMALLEST_MM: f64 = 12.0;
    match () {
        () if least < 0.5 && greatest < LARGEST_M => Some(((1.0, 1.0), "m")),
        () if least < SMALLEST_MM && greatest <= LARGEST_IN => Some((INCH, "inches")),
        () if least >= SMALLEST_MM && greatest > LARGEST_IN => Some((MILLIMETRE, "mm")),
        () => None,
    }
}

impl Columns {
    pub fn choose(titles: &Titles, rows: &[Row]) -> Result<Self> {
        let (diameter, cost) = (titles.diameter()?, titles.cost()?);
        // Beside a wall, a plain "Diameter" is the trade's, which is the outside one.
        let is_inside = diameter.title.meaning == Meaning::Inside
            || diameter.text.contains('_') && diameter.title.is_standard;
        let one_unless_inside = |meaning| if is_inside { Ok(None) } else { titles.one(meaning) };
        let rating = titles.one(Meaning::Rating)?;
        let trade_sizes = [Meaning::Outside, Meaning::Nominal, Meaning::Sdr, Meaning::Rating];
        let trade_sizes = trade_sizes.map(|meaning| titles.all(meaning).next().cloned());
        let mut columns = Self {
            diameter,
            diameter_unit: MILLIMETRE,
            wall: one_unless_inside(Meaning::Wall)?,
            sdr: one_unless_inside(Meaning::Sdr)?,
            roughness: titles.one(Meaning::Roughness)?,
            cost,
            priced_length_m: 1.0,
            rating: rating
                .and_then(|it| Some((it.unit(rows, Words::pressure)?, it)))
                .map(|(unit, it)| (it, unit)),
            price_list: titles.one(Meaning::PriceList)?,
            labels: titles.all(Meaning::Label).cloned().collect(),
            trade_sizes: trade_sizes.into_iter().flatten().collect(),
            guesses: Vec::new(),
        };
        // The name, and then the material.
        columns.labels.sort_by_key(|column| column.title.words.has("material"));
        columns.settle_diameter(titles.sheet, rows)?;
        columns.settle_cost(titles.sheet, rows)?;
        let rating = columns.rating.as_ref().map(|(column, _)| column);
        for (column, what) in
            [(columns.roughness.as_ref(), "roughness"), (rating, "pressure rating")]
        {
            let guessed = column.filter(|column| !column.title.is_standard);
            columns
                .guesses
                .extend(guessed.map(|column| format!("`{}` as the {what}", column.text)));
        }
        Ok(columns)
    }

    fn settle_diameter(&mut self, sheet: &Sheet, rows: &[Row]) -> Result {
        let Column { text, title, .. } = &self.diameter;
        let values = rows.iter().filter_map(|row| Some(self.diameter.read(row).ok()?.0));
        let range = values.clone().reduce(f64::min).zip(values.reduce(f64::max));
        let stated = self.diameter.unit(rows, Words::length);
        let mut in_unit = String::new();
        if let Some(unit) = stated.or(title.words.has("dn").then_some(MILLIMETRE)) {
            self.diameter_unit = unit;
        } else if let Some((least, greatest)) = range {
            let (unit, name) = likely_unit(least, greatest).ok_or_else(|| {
                sheet.header_error(format_args!(
                    "`{text}` may be in mm or in inches: put the unit in its title"
                ))
            })?;
            (self.diameter_unit, in_unit) = (unit, format!(" in {name}"));
        }
        let walls = match (&self.wall, &self.sdr) {
            (Some(wall), _) => format!(" less twice `{}`", wall.text),
            (_, Some(sdr)) => format!(" less the walls of its `{}`", sdr.text),
            _ => String::new(),
        };
        if !title.is_standard || !walls.is_empty() {
            self.guesses.push(format!("`{text}`{in_unit}{walls} as the inside diameter"));
        }
        Ok(())
    }

    fn settle_cost(&mut self, sheet: &Sheet, rows: &[Row]) -> Result {
        let Column { text, title, .. } = &self.cost;
        let stated_m = self.cost.unit(rows, Words::priced_length_m);
        if stated_m.is_none() && title.words.has("each piece length coil stick joint kg ton tonne")
        {
            return Err(sheet.header_error(format_args!(
                "`{text}` must be the price of a known length, as in `per m` or `per 20 ft`"
            )));
        }
        self.priced_length_m =
            stated_m.unwrap_or(if self.diameter_unit == INCH { FOOT_M } else { 1.0 });
        if !title.is_standard {
            let length = match self.priced_length_m {
                1.0 => "a metre".into(),
                FOOT_M => "a foot".into(),
                length_m => format!("{} m", tidy(length_m)),
            };
            self.guesses.push(format!("`{text}` as the price of {length}"));
        }
        Ok(())
    }

    /// Says so if the inside diameter is not known, but only the size that the pipe is sold as.
    pub fn caveat(&self) -> Option<String> {
        let has_wall = self.wall.is_some() || self.sdr.is_some();
        let size = match self.diameter.title.meaning {
            // In millimetres, a plastic pipe's nominal size is its outside diameter.
            Meaning::Nominal if !has_wall || self.diameter_unit == INCH => "a nominal size",
            Meaning::Outside if !has_wall => "a nominal, outside size",
            _ => return None,
        };
        Some(format!(
            "`{}` is {size}, and the bore may be a fifth less: give the inside diameter, or the \
             outside one with its wall thickness or SDR",
            self.diameter.text
        ))
    }

    pub fn used(&self) -> impl Iterator<Item = usize> + Clone {
        let rating = self.rating.as_ref().map(|(column, _)| column);
        let optional = [&self.wall, &self.sdr, &self.roughness, &self.price_list];
        let optional = optional.into_iter().flatten().chain(rating).chain(&self.labels);
        let sizes = self.trade_sizes.iter().filter(|it| it.title.meaning != Meaning::Rating);
        optional.chain(sizes).chain([&self.diameter, &self.cost]).map(|column| column.index)
    }

    pub fn inside_diameter_m(&self, row: &Row) -> Result<f64> {
        let diameter_m = self.diameter.length_m(row, self.diameter_unit)?;
        let wall = self.wall.as_ref().filter(|wall| !wall.is_empty_in(row) || self.sdr.is_none());
        let wall_m = match (wall, &self.sdr) {
            (Some(wall), _) => wall.length_m(row, self.diameter_unit)?,
            (_, Some(sdr)) => diameter_m / sdr.read(row)?.0,
            _ => return Ok(diameter_m),
        };
        if !(wall_m > 0.0 && 2.0 * wall_m < diameter_m) {
            return Err(row.error("the wall must be above zero, and below half the diameter"));
        }
        // To a micrometre, so that the sized file has no long tail of digits.
        Ok(((diameter_m - 2.0 * wall_m) * 1e6).round() / 1e6)
    }

    /// A height of roughness is in millimetres.
    pub fn roughness(&self, row: &Row) -> Result<Option<f64>> {
        let column = self.roughness.as_ref().filter(|column| !column.is_empty_in(row));
        let Some(column) = column else { return Ok(None) };
        let (value, words) = column.read(row)?;
        Ok(Some(match words.length().or(column.title.words.length()) {
            None | Some(MILLIMETRE) => value,
            Some((times, over)) => tidy(value * 1e3 * times / over),
        }))
    }

    pub fn cost_per_m(&self, row: &Row) -> Result<f64> {
        let (value, words) = self.cost.read(row)?;
        Ok(value / words.priced_length_m().unwrap_or(self.priced_length_m))
    }

    pub fn rating(&self, row: &Row) -> Result<Option<Pressure>> {
        let rating = self.rating.as_ref().filter(|(column, _)| !column.is_empty_in(row));
        let Some((column, unit)) = rating else { return Ok(None) };
        let (value, words) = column.read(row)?;
        let (units, size) = words.pressure().unwrap_or(*unit);
        if !(value > 0.0 && value < 1e9) {
            return Err(row.error("the pressure rating must be positive"));
        }
        Ok(Some(Pressure { value: value * size, units }))
    }
}
