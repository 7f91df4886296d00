//! Starts the `nearfar` command.

use std::env;
use std::process::ExitCode;

fn main() -> ExitCode {
    if let Some((name, value)) = nearfar::quieting_variable() {
        // SAFETY: there is no other thread yet.
        unsafe { env::set_var(name, value) };
    }
    nearfar::run_command_line(env::args_os().collect()).into()
}
