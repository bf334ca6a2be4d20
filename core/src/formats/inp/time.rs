//! Times, as `[TIMES]`, controls and rules spell them.

use super::rows::Row;
use crate::formats::diagnostic::{Cause, Fault, Parsed};
use crate::formats::keywords::Keywords;
use crate::formats::output::Output;
use crate::network::MAX_TIME_S;

pub(super) const HOUR_S: f64 = 3600.0;
pub(super) const DAY_S: u32 = 86_400;

/// The word after a time.
#[derive(Clone, Copy)]
pub(super) enum Suffix {
    Seconds,
    Minutes,
    Hours,
    Days,
    Am,
    Pm,
}

pub(super) const SUFFIX: Keywords<Suffix> = {
    use Suffix::*;
    Keywords {
        field: "unit of time",
        expected: "SECONDS, MINUTES, HOURS, DAYS, AM or PM",
        stems: &[
            ("SEC", Seconds),
            ("MIN", Minutes),
            ("HOU", Hours),
            ("DAY", Days),
            ("AM", Am),
            ("PM", Pm),
        ],
    }
};

pub(super) fn out_of_range(word: &[u8]) -> Fault<'_> {
    Cause::Expected { field: "time", expected: "hours or h:mm, from zero to ten years" }.at(word)
}

/// The order of the arithmetic is EPANET's, since the result may be truncated to whole seconds.
fn in_hours([hours, minutes, seconds]: [f64; 3]) -> f64 {
    hours + minutes / 60.0 + seconds / HOUR_S
}

/// The hours that `word` stands for: a decimal, or `h:m[:s]`. They may be negative.
pub(super) fn hours<'t>(
    row: &mut Row<'t>,
    word: &'t [u8],
    suffix: Option<Suffix>,
) -> Parsed<'t, f64> {
    let (mut parts, mut count) = ([0.0; 3], 0);
    for part in word.split(|&byte| byte == b':') {
        if part.is_empty() || count == parts.len() {
            row.warn(
                Cause::Word("is read without its empty or fourth part, as in EPANET").at(word),
            );
        } else {
            parts[count] = row.parse(part, "time")?;
            count += 1;
        }
    }
    let hours = in_hours(parts);
    Ok(match suffix {
        Some(Suffix::Am | Suffix::Pm) if hours >= 13.0 => {
            return Err(Cause::Word("is past 12, so it cannot take AM or PM").at(word));
        }
        Some(Suffix::Am) if hours >= 12.0 => hours - 12.0,
        Some(Suffix::Pm) if hours < 12.0 => hours + 12.0,
        None | Some(Suffix::Am | Suffix::Pm) => hours,
        Some(_) if count > 1 => {
            row.warn(
                Cause::Word("is read as h:mm, but EPANET will refuse a unit after it").at(word),
            );
            hours
        }
        Some(Suffix::Seconds) => hours / HOUR_S,
        Some(Suffix::Minutes) => hours / 60.0,
        Some(Suffix::Hours) => hours,
        Some(Suffix::Days) => hours * 24.0,
    })
}

/// Whole seconds. A time that no run can reach becomes the latest there is.
pub(super) fn capped_s<'t>(row: &mut Row<'t>, word: &'t [u8], seconds: f64) -> u32 {
    if seconds >= f64::from(MAX_TIME_S + 1) {
        row.warn(Cause::Word("is read as the longest time, ten years").at(word));
    }
    (seconds as u32).min(MAX_TIME_S)
}

/// The time of a control or a premise. EPANET drops the fraction of a second, so that 4:06 is
/// 14,759 s.
pub(super) fn event_s<'t>(row: &mut Row<'t>) -> Parsed<'t, u32> {
    let word = row.word("time")?;
    let has_suffix = row.peek().is_some() && !row.clone().take_if("DISABLED");
    let suffix = has_suffix.then(|| row.keyword(&SUFFIX)).transpose()?;
    let seconds = HOUR_S * hours(row, word, suffix)?;
    if seconds >= 0.0 { Ok(capped_s(row, word, seconds)) } else { Err(out_of_range(word)) }
}

fn split(time_s: u32) -> [u32; 3] {
    [time_s / 3600, time_s / 60 % 60, time_s % 60]
}

/// Writes `h:mm[:ss]`.
pub(super) fn put(out: &mut Output, time_s: u32) {
    let [hours, minutes, seconds] = split(time_s);
    out.format(format_args!("{hours}:{minutes:02}"));
    if seconds > 0 {
        out.format(format_args!(":{seconds:02}"));
    }
}

/// Writes a time so that [`event_s`] reads it back: on the clock if that can be, else in hours.
pub(super) fn put_event(out: &mut Output, time_s: u32) {
    let reads_back =
        |&shown_s: &u32| (HOUR_S * in_hours(split(shown_s).map(f64::from))) as u32 == time_s;
    let next_minute_s = Some(time_s.saturating_add(1)).filter(|next_s| next_s.is_multiple_of(60));
    match next_minute_s.into_iter().chain([time_s]).find(reads_back) {
        Some(shown_s) => put(out, shown_s),
        // The middle of the second, in hundred-thousandths of an hour.
        None => {
            let fraction = (time_s % 3600 * 2 + 1) * 100_000 / 7200;
            out.format(format_args!("{}.{fraction:05}", time_s / 3600));
        }
    }
}
