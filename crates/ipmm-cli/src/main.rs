//! The `ipmm` command.

fn main() -> std::process::ExitCode {
    ipmm_cli::main(std::env::args_os().collect()).into()
}
