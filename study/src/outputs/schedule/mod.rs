//! Tables of results for spreadsheets and for a GIS: a workbook, CSV files or GeoJSON.

mod design;
mod geojson;
mod results;
mod sheet;
mod workbook;

pub use geojson::Crs;
pub(crate) use sheet::{Cell, Cells, Column, Sheet};

use crate::error::{Error, Result};
use crate::files::{cannot_write, check_destinations, save};
use crate::model::Model;
use crate::text::guard;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The tables whose names a user's own CSV files are likely to have too.
const USUAL_TABLES: [&str; 6] = ["Pipes", "Junctions", "Tanks", "Pumps", "Scenarios", "Criteria"];
/// Names that end so are not meant for a folder.
const FILE_EXTENSIONS: [&str; 10] =
    ["csv", "geojson", "html", "inp", "json", "ods", "tsv", "txt", "xls", "xlsm"];

/// Tables of results, in the units of the model's file.
#[derive(Clone)]
pub struct Schedule {
    pub(crate) model: Model,
    sheets: Vec<Sheet>,
}

impl Schedule {
    pub(crate) fn new(model: &Model, sheets: impl IntoIterator<Item = Sheet>) -> Self {
        Self { model: model.clone(), sheets: sheets.into_iter().collect() }
    }

    /// The tables that have rows.
    pub(crate) fn sheets(&self) -> impl Iterator<Item = &Sheet> + Clone {
        self.sheets.iter().filter(|sheet| sheet.row_count() > 0)
    }

    /// Fails now, before the work, if [`Schedule::save`] would fail later or would replace one of
    /// the files `in_use`.
    pub fn check_destination(path: &Path, in_use: &[PathBuf]) -> Result {
        check(path, in_use, USUAL_TABLES.into_iter())
    }

    /// Writes a workbook if the name ends in `.xlsx`, and otherwise a folder with a CSV file for
    /// each table. It replaces none of the files `in_use`.
    pub fn save(&self, path: &Path, in_use: &[PathBuf]) -> Result {
        check(path, in_use, self.sheets.iter().map(|sheet| sheet.name))?;
        if is_workbook(path) {
            let bytes = workbook::bytes(self.sheets());
            return save(path, |out| out.write_all(&bytes.map_err(io::Error::other)?));
        }
        std::fs::create_dir_all(path).map_err(|error| cannot_write(path, &error))?;
        self.sheets.iter().try_for_each(|sheet| {
            let file = csv_path(path, sheet.name);
            // The rows of an earlier run must not pass for this one's.
            let is_wanted = sheet.row_count() > 0 || file.exists();
            if is_wanted { save(&file, |out| write_csv(sheet, out)) } else { Ok(()) }
        })
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

fn is_workbook(path: &Path) -> bool {
    has_extension(path, "xlsx")
}

fn csv_path(folder: &Path, table: &str) -> PathBuf {
    folder.join(table.to_lowercase().replace(' ', "-") + ".csv")
}

fn check<'t>(path: &Path, in_use: &[PathBuf], tables: impl Iterator<Item = &'t str>) -> Result {
    let in_use = in_use.iter().map(PathBuf::as_path);
    if is_workbook(path) {
        check_destinations(in_use, [path])
    } else if path.is_dir() {
        let files = Vec::from_iter(tables.map(|table| csv_path(path, table)));
        check_destinations(in_use, files.iter().map(PathBuf::as_path))
    } else if path.exists() || FILE_EXTENSIONS.iter().any(|it| has_extension(path, it)) {
        Err(Error::in_file(path, "a schedule is a workbook that ends in .xlsx, or a folder"))
    } else {
        check_destinations(in_use, [path.components().as_path()])
    }
}

fn write_csv(sheet: &Sheet, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(sheet.columns.iter().map(|column| &column.title))?;
    for row in 0..sheet.row_count() {
        writer.write_record(sheet.columns.iter().map(|column| match column.cell(row) {
            Some(Cell::Text(text)) => guard(text).into_owned(),
            Some(Cell::Number(number)) => number.to_string(),
            None => String::new(),
        }))?;
    }
    let bytes = writer.into_inner().map_err(|error| error.into_error())?;
    // Excel reads UTF-8 only after a byte order mark, which other readers are better without.
    if !bytes.is_ascii() {
        out.write_all("\u{feff}".as_bytes())?;
    }
    out.write_all(&bytes)
}
