//! Standard output, standard error and progress bars.

use hydrogen_study::{Result, files};
use indicatif::{ProgressBar, ProgressStyle};
use std::fmt::Display;
use std::io::{self, BufWriter, Write};

/// Prints a line on standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub fn note(message: impl Display) {
    // It may quote a file, whose control characters a terminal would obey.
    let message = message.to_string().replace(|it: char| it.is_control() && it != '\n', "?");
    let _ = std::io::stderr().write_all(format!("{message}\n").as_bytes());
}

pub fn warn(message: impl Display) {
    note(format_args!("warning: {message}"));
}

pub fn warn_all(warnings: impl IntoIterator<Item = impl Display>) {
    warnings.into_iter().for_each(warn);
}

/// Writes to standard output. Unlike `println!`, it does not panic if that is full or closed.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let written = write(&mut out).and_then(|()| out.flush());
    written.map_err(|error| files::cannot_write("to standard output".as_ref(), &error))
}

pub fn print_text(text: &str) -> Result {
    print(|out| out.write_all(text.as_bytes()))
}

/// A progress bar that is drawn only on a terminal, and leaves nothing behind.
pub fn progress_bar(length: u64, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    ProgressBar::new(length).with_style(style)
}
