//! Parses the names of options as Python spells them.

use crate::error::{Result, invalid};
use crate::scene::color;
use crate::words::{printable, quoted, with_settings_spelled};

/// Spells the settings that a message names as Python's arguments.
pub fn as_keywords(message: &str) -> String {
    let keyword = |name: &str| {
        let own = match name {
            "pose-axes" => "axes",
            "intrinsics" => "K",
            "from" => "api",
            "ortho" => "height",
            "model-scale" => "pose",
            other => other,
        };
        format!("`{}`", own.replace('-', "_"))
    };
    printable(&with_settings_spelled(message, keyword))
}

pub fn parse_color(written: &str) -> Result<[u8; 4]> {
    color::parse(written).map_err(|error| error.in_argument(quoted(written)))
}

/// The value that `given` names.
pub(super) fn choose<T: Copy>(what: &str, given: &str, choices: &[(&str, T)]) -> Result<T> {
    let found = choices.iter().find(|(name, _)| *name == given);
    found.map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|(name, _)| quoted(name)).collect();
        invalid!("{what} is one of {}, and not {}", names.join(", "), quoted(given))
    })
}
