//! The sheets of an `.xlsx` workbook, as text with tabs between the cells and a line for each row.

use super::numbers::{self, DecimalMark};
use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use std::io::{self, Cursor, Read};

/// The most that a workbook may unpack to, and the most text that its sheets may give.
const MAX_UNPACKED_BYTES: u64 = 128 << 20;
const MAX_TEXT_BYTES: usize = 16 << 20;
const TOO_LARGE: &str = "it is too large: save the one table as CSV";

type Failure = Box<dyn std::error::Error>;

/// The name and text of each sheet that is visible and not empty.
pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<(String, String)>, Failure> {
    check_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes))?;
    let shown = workbook.sheets_metadata().iter().filter(|sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    });
    let names = Vec::from_iter(shown.map(|sheet| sheet.name.clone()));
    let (mut sheets, mut room) = (Vec::new(), MAX_TEXT_BYTES);
    for name in names {
        let text = sheet_text(&mut workbook, &name, &mut room)?;
        sheets.extend((!text.is_empty()).then_some((name, text)));
    }
    Ok(sheets)
}

/// Unpacks the archive to nowhere first, as the sizes that it declares need not be true.
fn check_size(bytes: &[u8]) -> Result<(), Failure> {
    let (mut archive, mut room) = (zip::ZipArchive::new(Cursor::new(bytes))?, MAX_UNPACKED_BYTES);
    for index in 0..archive.len() {
        let unpacked = io::copy(&mut archive.by_index(index)?.take(room + 1), &mut io::sink())?;
        room = room.checked_sub(unpacked).ok_or(TOO_LARGE)?;
    }
    Ok(())
}

fn sheet_text(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    name: &str,
    room: &mut usize,
) -> Result<String, Failure> {
    let (mut reader, mut cells) = (workbook.worksheet_cells_reader(name)?, Vec::new());
    while let Some(cell) = reader.next_cell()? {
        let (text, is_number) = cell_text(cell.get_value());
        *room = room.checked_sub(text.len()).ok_or(TOO_LARGE)?;
        cells.extend((!text.is_empty()).then_some((cell.get_position(), text, is_number)));
    }
    cells.sort_by_key(|&(position, ..)| position);
    // Beside a text like `1,5`, the number 1.125 would be read as a thousand and more.
    let has_commas = cells.iter().any(|(_, text, _)| {
        text.contains(',') && numbers::parse(text, DecimalMark::Shown(',')).is_ok()
    });
    let (mut sheet, mut at) = (String::new(), (0, 0));
    for ((row, column), text, is_number) in cells {
        let (lines, tabs) = (row - at.0, if row == at.0 { column - at.1 } else { column });
        *room = room.checked_sub(lines as usize + tabs as usize).ok_or(TOO_LARGE)?;
        sheet += &("\n".repeat(lines as usize) + &"\t".repeat(tabs as usize));
        match text.contains('"') {
            true => sheet += &format!("\"{}\"", text.replace('"', "\"\"")),
            false => sheet += &text,
        }
        sheet
            .extend((has_commas && is_number && numbers::has_three_decimals(&text)).then_some('0'));
        at = (row, column);
    }
    Ok(sheet)
}

/// A cell on one line, and whether it is a number.
fn cell_text(value: &DataRef) -> (String, bool) {
    let text = match value {
        DataRef::Int(number) => return (number.to_string(), true),
        DataRef::Float(number) => return (crate::text::tidy(*number).to_string(), true),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::Bool(truth) => truth.to_string(),
        // A time of day is a part of a day. Any other date is never a number that is wanted.
        DataRef::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            crate::text::clock((time.as_f64() * 86_400.0).round() as u32)
        }
        DataRef::DateTime(_) => "(a date)".into(),
        DataRef::Error(error) => format!("({error})"),
        DataRef::Empty => String::new(),
    };
    (super::one_line(&text), false)
}
