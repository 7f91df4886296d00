//! Reports the result of a conversion.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::loss::Loss;
use super::target::Target;
use crate::words::{counted, printable, rounded};

pub struct Converted {
    pub target: Target,
    pub path: PathBuf,
    pub cameras: usize,
    pub points: usize,
    pub worst_pixels: f64,
    /// What the cameras or their set had, and the format cannot hold.
    pub lost: Vec<&'static str>,
    /// What else the source has that is not written: its observations, and keys that only its own program reads.
    pub omitted: Vec<String>,
}

impl Converted {
    pub(super) fn new(target: Target, path: &Path, cameras: usize, loss: &Loss) -> Self {
        Self {
            target,
            path: path.into(),
            cameras,
            points: 0,
            worst_pixels: loss.worst_pixels,
            lost: loss.names(),
            omitted: Vec::new(),
        }
    }

    pub fn to_json(&self) -> Value {
        json!({ "format": self.target.name(), "cameras": self.cameras, "worst_pixels": self.worst_pixels, "lost": self.lost, "omitted": self.omitted })
    }

    pub fn to_text(&self) -> String {
        let noun = if self.target == Target::Tum { "pose" } else { "camera" };
        let points =
            if self.points > 0 { format!(" and {}", counted(self.points, "point")) } else { String::new() };
        let mut text = format!("Wrote {}{points} to {}. ", counted(self.cameras, noun), self.path.display());
        text += &match self.worst_pixels {
            ..1e-6 if self.target == Target::Tum => "tum holds poses alone.".into(),
            ..1e-6 => "No pixel moves.".into(),
            pixels => format!("A pixel moves by at most {}.", rounded(pixels, 3)),
        };
        if !self.lost.is_empty() {
            text += &format!(" Lost: {}.", self.lost.join(", "));
        }
        if !self.omitted.is_empty() {
            text += &format!(" Omitted: {}.", self.omitted.join(", "));
        }
        printable(&text)
    }
}
