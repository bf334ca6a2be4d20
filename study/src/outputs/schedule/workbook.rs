//! Tables as an Excel workbook.

use super::{Cell, Cells, Column, Sheet};
use crate::text::grouped;
use rust_xlsxwriter::{
    Format, FormatAlign, FormatBorder, IgnoreError, Workbook, Worksheet, XlsxError,
};
use unicode_width::UnicodeWidthStr;

const HEADER_FILL: u32 = 0xe2_e7_ed;
/// Widths are in characters. Longer text is wrapped.
const LEAST_WIDTH: usize = 8;
const MOST_WIDTH: usize = 80;
/// Room for a header's filter button.
const PADDING: usize = 3;
const LINE_HEIGHT_PT: f64 = 15.0;
/// A title is wrapped into so many lines at most.
const HEADER_LINES: usize = 3;

pub fn bytes<'s>(sheets: impl Iterator<Item = &'s Sheet>) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    for sheet in sheets {
        fill(workbook.add_worksheet(), sheet)?;
    }
    workbook.save_to_buffer()
}

fn fill(worksheet: &mut Worksheet, sheet: &Sheet) -> Result<(), XlsxError> {
    let header = Format::new().set_bold().set_text_wrap().set_background_color(HEADER_FILL);
    let header = header.set_border_bottom(FormatBorder::Thin).set_align(FormatAlign::Top);
    let (last_row, last_column) = (sheet.row_count() as u32, sheet.columns.len() as u16 - 1);
    let mut header_lines = 1;
    for (index, column) in (0..).zip(&sheet.columns) {
        let width = width(column, sheet.row_count());
        header_lines = header_lines.max(line_count(&column.title, width));
        worksheet.set_column_width(index, (width + PADDING) as f64)?;
        let (format, side) = match column.cells {
            Cells::Text(_) if width == MOST_WIDTH => (text().set_text_wrap(), FormatAlign::Left),
            Cells::Text(_) => (text(), FormatAlign::Left),
            Cells::Numbers(_, decimals) => (number(decimals), FormatAlign::Right),
        };
        worksheet.write_string_with_format(
            0,
            index,
            &column.title,
            &header.clone().set_align(side),
        )?;
        for row in 1..=last_row {
            match column.cell(row as usize - 1) {
                Some(Cell::Text(it)) => worksheet.write_string_with_format(row, index, it, &format),
                Some(Cell::Number(it)) => {
                    worksheet.write_number_with_format(row, index, it, &format)
                }
                None => continue,
            }?;
        }
    }
    worksheet.set_name(sheet.name)?.set_freeze_panes(1, 1)?;
    // The last line is for the filter buttons.
    worksheet.set_row_height(0, LINE_HEIGHT_PT * (header_lines + 1) as f64)?;
    worksheet.autofilter(0, 0, last_row, last_column)?;
    worksheet.ignore_error_range(1, 0, last_row, last_column, IgnoreError::NumberStoredAsText)?;
    worksheet.set_landscape().set_print_fit_to_pages(1, 0).set_repeat_rows(0, 0)?;
    worksheet.set_footer("&L&F: &A&R&P / &N");
    Ok(())
}

/// The format that keeps `007` as it is, even when the cell is edited.
fn text() -> Format {
    Format::new().set_num_format("@")
}

fn number(decimals: usize) -> Format {
    let point = if decimals > 0 { "." } else { "" };
    Format::new().set_num_format(format!("#,##0{point}{}", "0".repeat(decimals)))
}

/// Wide enough for every cell, and for the title in a few lines.
fn width(column: &Column, rows: usize) -> usize {
    let cells = (0..rows).map(|row| match (column.cell(row), &column.cells) {
        (Some(Cell::Text(text)), _) => text.width(),
        (Some(Cell::Number(it)), &Cells::Numbers(_, decimals)) => grouped(it, decimals).len(),
        _ => 0,
    });
    let least = cells.chain(column.title.split(' ').map(str::len)).fold(LEAST_WIDTH, usize::max);
    let mut widths = least..MOST_WIDTH;
    widths.find(|&width| line_count(&column.title, width) <= HEADER_LINES).unwrap_or(MOST_WIDTH)
}

/// How many lines a title takes when it is broken between words.
fn line_count(title: &str, width: usize) -> usize {
    let place = |(lines, used): (usize, usize), word: &str| match used + 1 + word.len() {
        longer if longer <= width => (lines, longer),
        _ => (lines + 1, word.len()),
    };
    title.split(' ').fold((0, width), place).0
}
