//! The `probant` command.

fn main() -> std::process::ExitCode {
    probant::cli::main()
}
