//! The `hydrogen` command.

fn main() -> std::process::ExitCode {
    hydrogen_cli::run(std::env::args_os()).into()
}
