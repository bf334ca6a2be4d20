//! The `hydrogen` command.

fn main() {}
