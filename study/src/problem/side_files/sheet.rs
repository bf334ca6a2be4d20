//! CSV files as people save them: in any encoding, with any separator, below a title.

use super::numbers::{self, DecimalMark};
use super::workbook;
use crate::error::{Error, Result, Warning};
use crate::files::Source;
use crate::model::{CodePage, code_page::guessed_encoding, names};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use std::borrow::Cow;
use std::cell::RefCell;
use std::fmt::Display;
use std::path::{Path, PathBuf};

const MAX_BYTES: usize = 16 << 20;

/// How far down the header may be.
const MAX_TITLE_LINES: usize = 100;
/// How many unused columns a warning names.
const MOST_UNUSED: usize = 10;
/// What a row of units has below a title that names none.
const NO_UNITS: [&str; 5] = ["", "-", "$", "€", "£"];

/// The text of a side file, with `\n` for its line ends.
pub struct Document {
    pub path: PathBuf,
    pub text: String,
    /// Whether its code page was neither marked nor given.
    is_guess: bool,
    /// Whether it is a sheet of a workbook, and so has tabs between its cells.
    is_sheet: bool,
    /// What its readers have warned of.
    pub warnings: RefCell<Vec<Warning>>,
}

impl Document {
    pub fn open(source: &Source, code_page: CodePage) -> Result<Self> {
        Self::decode(source.path(), &source.read(MAX_BYTES)?, code_page)
    }

    /// Gives `read` a text file, or the first sheet of a workbook in which it finds its header. The
    /// document comes back too, for its warnings.
    pub fn read<T>(
        source: &Source,
        code_page: CodePage,
        read: impl Fn(&Self) -> Result<T>,
    ) -> Result<(T, Self)> {
        let (path, bytes) = (source.path(), source.read(MAX_BYTES)?);
        let attempt = |document: Self| match read(&document) {
            Ok(contents) => Ok((contents, document)),
            Err(error) => Err(error.after(&document.warnings.take())),
        };
        if !bytes.starts_with(b"PK\x03\x04") {
            return attempt(Self::decode(path, &bytes, code_page)?);
        }
        let sheets = workbook::sheets(&bytes).map_err(|reason| {
            Error::in_file(
                path,
                format_args!("this is no .xlsx workbook that can be read: {reason}"),
            )
        })?;
        let (count, mut result) =
            (sheets.len(), Err(Error::in_file(path, "the workbook is empty")));
        for (name, text) in sheets {
            let chosen = format!("only the sheet `{name:.60}` is read, of {count}");
            let warnings =
                Vec::from_iter((count > 1).then(|| Warning::in_file(path, chosen))).into();
            result = attempt(Self {
                path: path.into(),
                text,
                is_guess: false,
                is_sheet: true,
                warnings,
            });
            // An error that names no line says that there is no header.
            if result.as_ref().err().is_none_or(|error| error.line().is_some()) {
                break;
            }
        }
        result
    }

    pub fn decode(path: &Path, bytes: &[u8], code_page: CodePage) -> Result<Self> {
        let wide = match bytes {
            [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                return Err(Error::in_file(
                    path,
                    "this is a workbook or an archive: save it as text, or a table as CSV or .xlsx",
                ));
            }
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                return Err(Error::in_file(path, "this is UTF-32 text: save it as UTF-8"));
            }
            [1..=0xff, 0, 1..=0xff, 0, ..] => Some(UTF_16LE),
            [0, 1..=0xff, 0, 1..=0xff, ..] => Some(UTF_16BE),
            _ => Encoding::for_bom(bytes).map(|(encoding, _)| encoding),
        };
        let text =
            wide.map_or_else(|| code_page.decode(bytes), |encoding| encoding.decode(bytes).0);
        let is_guess = wide.or(code_page.encoding).is_none() && matches!(text, Cow::Owned(_));
        let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
        let start = text.trim_start().chars().take(14).collect::<String>().to_ascii_lowercase();
        if start.starts_with("<html") || start == "<!doctype html" {
            return Err(Error::in_file(path, "this is an HTML page: download the raw file"));
        }
        if text.contains('\0') {
            return Err(Error::in_file(path, "this is binary data, not text"));
        }
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        Ok(Self {
            path: path.to_owned(),
            text,
            is_guess,
            is_sheet: false,
            warnings: RefCell::default(),
        })
    }

    pub fn warn(&self, warning: Warning) {
        self.warnings.borrow_mut().push(warning);
    }

    /// Warns if any of these names, which no network can confirm, may have been decoded wrongly.
    pub(super) fn check_names<'n>(&self, mut names: impl Iterator<Item = &'n String>) {
        if self.is_guess && names.any(|name| !name.is_ascii()) {
            self.warn(guessed_encoding(&self.path));
        }
    }

    /// Passes on the file's entries, with a warning if there are none, as after a failed export.
    pub(super) fn entries<T>(&self, entries: Vec<T>) -> Vec<T> {
        if entries.is_empty() {
            self.warn(Warning::in_file(&self.path, "it has no entries, so it changes nothing"));
        }
        entries
    }
}

/// A title without its case and punctuation, so that `Diameter (mm)` is `diameter_mm`.
pub(super) fn plain(title: &str) -> String {
    let title = title.replace('³', "3").to_lowercase();
    title.chars().filter(|character| character.is_alphanumeric()).collect()
}

/// A cell without the blanks around it, or the `="..."` that keeps it as text in Excel.
pub(super) fn trim(cell: &str) -> &str {
    let cell =
        cell.trim_matches(|it: char| it.is_whitespace() || matches!(it, '\u{200b}' | '\u{feff}'));
    let quoted = cell.strip_prefix("=\"").or(cell.strip_prefix('"'));
    quoted.and_then(|quoted| quoted.strip_suffix('"')).unwrap_or(cell)
}

/// The records of `text` that are not blank, each with the number of lines before it.
fn records(text: &str, separator: u8) -> impl Iterator<Item = (usize, csv::StringRecord)> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator);
    // Text that is in memory and is UTF-8 cannot fail to be read.
    builder.from_reader(text.as_bytes()).into_records().flatten().filter_map(move |record| {
        let position = record.position()?;
        let blank_lines =
            text.as_bytes()[position.byte() as usize..].iter().take_while(|&&it| it == b'\n');
        let lines_before = position.line() as usize - 1 + blank_lines.count();
        let cells = record.iter().map(trim).filter(|cell| separator != b' ' || !cell.is_empty());
        let cells: csv::StringRecord = cells.collect();
        (!cells.as_slice().is_empty()).then_some((lines_before, cells))
    })
}

/// The length of the first line, or of the few that its quoted titles are wrapped over.
fn record_length(text: &str, separator: u8) -> usize {
    const MOST_LINES: usize = 30;
    let mut ends = text.split_inclusive('\n').take(MOST_LINES).scan(0, |end, line| {
        *end += line.len();
        Some(*end)
    });
    let first = ends.next().unwrap_or(0);
    let is_open = |end: &usize| text[..*end].matches('"').count() % 2 == 1;
    let opens_title =
        text[..first].rfind('"').is_some_and(|at| at == 0 || text.as_bytes()[at - 1] == separator);
    if opens_title && is_open(&first) {
        ends.find(|end| !is_open(end)).unwrap_or(first)
    } else {
        first
    }
}

fn has(titles: &[&str], stem: &str) -> bool {
    titles.iter().any(|title| plain(title).starts_with(&plain(stem)))
}

/// A table with a header.
pub struct Sheet<'d> {
    document: &'d Document,
    header: Vec<String>,
    header_line: usize,
    body: &'d str,
    separator: u8,
    mark: DecimalMark,
}

/// One row of a [`Sheet`].
pub struct Row<'s> {
    sheet: &'s Sheet<'s>,
    pub line: usize,
    cells: csv::StringRecord,
}

impl<'d> Sheet<'d> {
    /// The header is the first line that has a title starting with each of `stems`. `example` is a
    /// header to show if there is none.
    pub fn new(document: &'d Document, stems: &[&str], example: &str) -> Result<Self> {
        Self::with_header(document, |titles| stems.iter().all(|stem| has(titles, stem)), example)
    }

    /// [`Sheet::new`], for a header with `stem` and any one of `others`.
    pub fn with_any(
        document: &'d Document,
        stem: &str,
        others: &[&str],
        example: &str,
    ) -> Result<Self> {
        let is_header =
            |titles: &[&str]| has(titles, stem) && others.iter().any(|other| has(titles, other));
        Self::with_header(document, is_header, example)
    }

    /// [`Sheet::new`], for the first line whose titles satisfy `is_header`.
    pub fn with_header(
        document: &'d Document,
        is_header: impl Fn(&[&str]) -> bool,
        example: &str,
    ) -> Result<Self> {
        let path = &document.path;
        let separators: &[u8] = if document.is_sheet { b"\t" } else { b"\t;,| " };
        let mut rest = document.text.as_str();
        for (index, line) in rest.split_inclusive('\n').take(MAX_TITLE_LINES).enumerate() {
            for &separator in separators.iter().filter(|it| line.as_bytes().contains(it)) {
                // Blanks separate only titles like `cost_per_m`, not the words of a heading.
                if separator == b' ' && !line.contains('_') {
                    continue;
                }
                let (head, body) = rest.split_at(record_length(rest, separator));
                let Some((_, titles)) = records(head, separator).next() else { continue };
                if titles.len() > 1 && is_header(&Vec::from_iter(&titles)) {
                    let header = titles.iter().map(|title| title.replace('\n', " ")).collect();
                    let header_line = index + head.lines().count();
                    let mark = records(body, separator).map(|(_, cells)| cells);
                    let mark = DecimalMark::of(mark, separator);
                    return Ok(Self { document, header, header_line, body, separator, mark });
                }
            }
            rest = &rest[line.len()..];
        }
        let found = if document.text.trim().is_empty() {
            "the file is empty"
        } else {
            "there is no header, or it lacks a column"
        };
        Err(Error::in_file(path, format_args!("{found}: it needs a line like `{example}`")))
    }

    /// The titles as they are written.
    pub fn header(&self) -> &[String] {
        &self.header
    }

    /// An error that names the file and the header's line.
    pub fn header_error(&self, message: impl Display) -> Error {
        Error::at_line(&self.document.path, self.header_line, message)
    }

    /// The column that has one of these titles, and what that title stands for.
    pub fn find<T: Copy>(&self, titles: &[(impl AsRef<str>, T)]) -> Result<Option<(usize, T)>> {
        let mut found = self.header.iter().enumerate().filter_map(|(column, own)| {
            Some((column, titles.iter().find(|(title, _)| plain(title.as_ref()) == plain(own))?.1))
        });
        match (found.next(), found.next()) {
            (Some((first, _)), Some((second, _))) => {
                let [first, second] = [first, second].map(|column| &self.header[column]);
                Err(self.header_error(format_args!(
                    "keep only one of the columns `{first}` and `{second}`"
                )))
            }
            (found, _) => Ok(found),
        }
    }

    /// The column that has this title.
    pub fn column(&self, title: &str) -> Result<Option<usize>> {
        Ok(self.find(&[(title, ())])?.map(|(column, ())| column))
    }

    /// Like [`Sheet::find`], for a column that must be there.
    pub fn require<T: Copy>(&self, titles: &[(impl AsRef<str>, T)]) -> Result<(usize, T)> {
        self.find(titles)?.ok_or_else(|| {
            let titles: Vec<_> = titles.iter().map(|(title, _)| title.as_ref()).collect();
            self.header_error(format_args!("there is no column `{}`", titles.join("` or `")))
        })
    }

    /// Says which titles are not among the `used` columns, as they may be misspelt.
    pub fn warn_of_unused(&self, used: impl IntoIterator<Item = usize> + Clone) {
        let is_unused = |column| used.clone().into_iter().all(|other| other != column);
        let unused = self
            .header
            .iter()
            .enumerate()
            .filter(|(column, title)| !title.is_empty() && is_unused(*column));
        let unused = Vec::from_iter(unused.map(|(_, title)| format!("`{title:.60}`")));
        let message = match unused.len() {
            0 => return,
            1 => format!("the column {} is not used", unused[0]),
            _ => format!("the columns {} are not used", names::list(unused.iter(), MOST_UNUSED)),
        };
        self.document.warn(Warning::at_line(&self.document.path, self.header_line, message));
    }

    /// Whether some text is the unit that a column's title ends in.
    fn is_unit(&self, column: usize, text: &str) -> bool {
        let title = self.header.get(column).and_then(|title| title.rsplit_once(['_', '(']));
        let spelt = |unit: &str| plain(unit).replace("lps", "ls");
        title.is_some_and(|(_, unit)| spelt(unit) == spelt(text))
    }

    /// The rows below the header, but for blank ones, `#` comments and one that repeats the units.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row<'_>>> {
        let repeats_units = |row: &Result<Row>| {
            let mut cells = row.iter().flat_map(|row| row.cells().enumerate());
            row.is_ok()
                && cells
                    .all(|(column, cell)| NO_UNITS.contains(&cell) || self.is_unit(column, cell))
        };
        let mut rows = self.all_rows().peekable();
        rows.next_if(repeats_units);
        rows
    }

    /// The same, with any row of units.
    pub fn all_rows(&self) -> impl Iterator<Item = Result<Row<'_>>> {
        let is_comment = |cells: &csv::StringRecord| {
            cells[0].starts_with("# ")
                || (cells[0].starts_with('#') && cells.len() == 1)
                || ["#", "```"].contains(&&cells[0])
        };
        records(self.body, self.separator).filter(move |(_, cells)| !is_comment(cells)).map(
            |(before, cells)| {
                let row = Row { sheet: self, line: self.header_line + before + 1, cells };
                let width = self
                    .header
                    .iter()
                    .rposition(|title| !title.is_empty())
                    .map_or(0, |last| last + 1);
                if row.cells.iter().skip(width).any(|cell| !cell.is_empty()) {
                    let hint = if self.separator == b',' {
                        "; a comma in a cell needs quotes around it"
                    } else {
                        ""
                    };
                    return Err(row.error(format_args!("there are more cells than columns{hint}")));
                }
                Ok(row)
            },
        )
    }
}

impl Row<'_> {
    /// An error that names the file and this line.
    pub fn error(&self, message: impl Display) -> Error {
        Error::at_line(&self.sheet.document.path, self.line, message)
    }

    /// A cell, which may be empty.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default()
    }

    /// A cell that must not be empty.
    pub fn text(&self, column: usize) -> Result<&str> {
        let missing = || self.error(format_args!("`{}` is empty", self.sheet.header[column]));
        Some(self.cell(column)).filter(|cell| !cell.is_empty()).ok_or_else(missing)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter()
    }

    pub fn number(&self, column: usize) -> Result<f64> {
        let cell = self.text(column)?;
        let (digits, unit) = cell.split_at(cell.find(char::is_alphabetic).unwrap_or(cell.len()));
        self.number_in(column, if self.sheet.is_unit(column, unit) { digits } else { cell })
    }

    /// The number that a part of a cell is.
    pub fn number_in(&self, column: usize, part: &str) -> Result<f64> {
        let (cell, title) = (self.cell(column), &self.sheet.header[column]);
        numbers::parse(part, self.sheet.mark)
            .map_err(|reason| self.error(format_args!("{title} `{cell:.40}` {reason}")))
    }

    /// The number in a column that may be absent, in SI units, or `None` for an empty cell.
    pub fn scaled(&self, column: Option<(usize, (f64, f64))>) -> Result<Option<f64>> {
        let Some((column, (times, over))) = column else { return Ok(None) };
        Ok(self.optional_number(column)?.map(|value| value * times / over))
    }

    /// A number, or `None` for an empty cell.
    pub fn optional_number(&self, column: usize) -> Result<Option<f64>> {
        (!self.cell(column).is_empty()).then(|| self.number(column)).transpose()
    }
}
