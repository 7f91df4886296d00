//! Records which flags were typed, so that an ignored one can be reported.

use clap::parser::ValueSource;

use crate::cli::terminal;
use crate::warnings::Warnings;

pub const POSE_FLAGS: [&str; 13] = [
    "eye",
    "target",
    "up",
    "rvec",
    "tvec",
    "camera-to-world",
    "world-to-camera",
    "poses",
    "pose-axes",
    "pose-direction",
    "quaternion",
    "pose-scale",
    "orbit",
];
pub const PLACEMENT_FLAGS: [&str; 2] = ["model-scale", "model-matrix"];

/// Long names, without their hyphens.
pub struct Given(Vec<String>);

impl Given {
    pub fn new(command: &clap::Command, matches: &clap::ArgMatches) -> Self {
        let was_typed = |flag: &&clap::Arg| {
            matches.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine)
        };
        Self(
            command
                .get_arguments()
                .filter(was_typed)
                .filter_map(clap::Arg::get_long)
                .map(String::from)
                .collect(),
        )
    }

    pub fn has(&self, flag: &str) -> bool {
        self.0.iter().any(|own| own == flag)
    }

    pub fn has_only(&self, flags: &[&str]) -> bool {
        self.0.iter().all(|own| flags.contains(&own.as_str()))
    }

    /// Warns of those of `flags` that were typed. `why` goes on from "has no effect".
    pub fn warn_unused(&self, flags: &[&str], why: &str) {
        let typed: Vec<_> = flags.iter().copied().filter(|flag| self.has(flag)).collect();
        let mut warnings = Warnings::default();
        warnings.no_effect(&typed, why);
        terminal::warn_all(&mut warnings);
    }
}
