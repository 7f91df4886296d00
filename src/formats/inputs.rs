//! Tracks a job's input files, which it must never overwrite.

use std::path::PathBuf;

#[derive(Debug, Default)]
pub struct Inputs {
    /// Those that the models and cameras consist of.
    pub own: Vec<PathBuf>,
    /// Those that they only name, such as photographs and normal maps. They need not exist.
    pub named: Vec<PathBuf>,
}

impl Inputs {
    pub fn append(&mut self, other: Self) {
        self.own.extend(other.own);
        self.named.extend(other.named);
    }
}
