//! Implements the command line: it parses flags, runs one module for each command, and sets the exit code.

mod check;
mod convert;
mod explain;
mod flags;
mod generate;
mod heap;
mod info;
mod matrix;
mod progress;
mod project;
mod render;
mod rows;
mod terminal;
mod unproject;
#[cfg(feature = "window")]
mod view;
mod zbuffer;

use std::ffi::OsString;
use std::io::Write;

use clap::{CommandFactory, FromArgMatches, Parser};

use crate::error::{Error, ErrorKind, Result};
use flags::Given;

/// See what a camera's projection matrix does, explain any such matrix, and render through it exactly.
#[derive(Parser)]
#[command(
    name = "nearfar",
    version,
    max_term_width = 110,
    after_help = "With no command, `nearfar [MODEL…]` is `nearfar view`."
)]
enum Command {
    /// Open the window
    #[cfg(feature = "window")]
    View(view::Args),
    /// Write colour, depth, masks, normals and ids, with no display
    Render(Box<render::Args>),
    /// Print where each vertex lands, as CSV
    Project(project::Args),
    /// Turn pixels into points in the world, or depth images into a cloud
    Unproject(unproject::Args),
    /// Write cameras in another format, and measure what that loses
    Convert(convert::Args),
    /// Say whether cameras fit a model, their depth or their points, and which flags would fix them
    Check(check::Args),
    /// Print a projection matrix
    Matrix(matrix::Args),
    /// Say what a pasted matrix means, or why a model, a view and a projection show nothing
    Explain(explain::Args),
    /// Report depth precision and z-fighting, or decode a depth buffer
    Zbuffer(zbuffer::Args),
    /// Describe models and camera files; with no path, the graphics adapters
    Info(info::Args),
    /// Print completions for a shell
    Completions(generate::Completions),
    /// Print the manual page
    Man,
}

/// Runs the `nearfar` command, and gives its exit code. It is no part of the library's interface.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let outcome = parse(arguments).and_then(|command| command.map_or(Ok(()), execute));
    let _ = std::io::stdout().flush();
    match outcome {
        Err(error) if error.kind() != ErrorKind::ClosedPipe => {
            terminal::tell("error", &error.to_string());
            // A device that failed is never closed, and its driver's exit handlers would race its threads.
            signal_hook::low_level::exit(if error.kind() == ErrorKind::InvalidArgument { 2 } else { 1 })
        }
        _ => 0,
    }
}

/// A variable to set before any device is opened. Outside a desktop session, Mesa's device-selection layer
/// prints errors about Wayland, and has nothing to select by.
pub fn quieting_variable() -> Option<(&'static str, &'static str)> {
    let is_set = |name: &&str| std::env::var_os(name).is_some();
    let selects_devices = ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"].iter().any(is_set);
    (cfg!(target_os = "linux") && !selects_devices).then_some(("NODEVICE_SELECT", "1"))
}

fn execute((command, given): (Command, Given)) -> Result<()> {
    match command {
        #[cfg(feature = "window")]
        Command::View(args) => view::run(args, &given),
        Command::Render(args) => render::run(&args, &given),
        Command::Project(args) => project::run(&args, &given, std::io::stdout().lock()),
        Command::Unproject(args) => unproject::run(&args, &given),
        Command::Convert(args) => convert::run(args, &given),
        Command::Check(args) => check::run(args, &given),
        Command::Matrix(args) => matrix::run(&args, &given),
        Command::Explain(args) => explain::run(&args, &given),
        Command::Zbuffer(args) => zbuffer::run(&args, &given),
        Command::Info(args) => info::run(&args, &given),
        Command::Completions(args) => generate::completions(&args, Command::command()),
        Command::Man => generate::manual(Command::command()),
    }
}

/// `None` once help or the version has been printed.
fn parse(mut arguments: Vec<OsString>) -> Result<Option<(Command, Given)>> {
    let is_command = |word: &OsString| {
        ["help", "-h", "--help", "-V", "--version"].iter().any(|own| word == own)
            || Command::command().find_subcommand(word).is_some()
    };
    if cfg!(feature = "window") && !arguments.get(1).is_some_and(is_command) {
        arguments.insert(arguments.len().min(1), "view".into());
    }
    if arguments.get(1).is_some_and(|command| command == "explain") {
        explain::protect_leading_minus(&mut arguments);
    }
    let definition = Command::command();
    let read = |matches: clap::ArgMatches| {
        let (name, own) = matches.subcommand().unwrap_or(("", &matches));
        let given = Given::new(definition.find_subcommand(name).unwrap_or(&definition), own);
        Ok((Command::from_arg_matches(&matches)?, given))
    };
    match definition.clone().try_get_matches_from(arguments).and_then(read) {
        Ok(command) => Ok(Some(command)),
        Err(help)
            if !help.use_stderr()
                || help.kind() == clap::error::ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand =>
        {
            Ok(help.print().map(|()| None)?)
        }
        Err(error) => Err(Error::new(ErrorKind::InvalidArgument, one_line(&error.render().to_string()))),
    }
}

/// clap's message and its tips, without the usage that follows them.
fn one_line(message: &str) -> String {
    let is_wanted = |paragraph: &&str| {
        !paragraph.starts_with("Usage:") && !paragraph.starts_with("For more") && !paragraph.contains("'-- ")
    };
    let paragraphs = message.trim_start_matches("error: ").split("\n\n").filter(is_wanted);
    paragraphs
        .map(|paragraph| paragraph.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect::<Vec<_>>()
        .join("; ")
}
