//! Text → matrices → readings, findings and a verdict, and a matrix back to text. Pure.

mod cast;
mod chain;
mod code;
mod convert;
mod engines;
mod estimate;
mod findings;
mod hints;
mod judge;
mod lens_terms;
mod mistakes;
mod noise;
mod reading;
mod report;
mod scan;
mod shader;
mod shape;
mod single;
mod split;
#[cfg(test)]
mod tests;
mod tokens;
mod verdict;
#[cfg(test)]
mod verdict_tests;
mod vision;
mod whole;

#[cfg(any(feature = "cli", feature = "window"))]
pub use code::{Notation, Printout};
#[cfg(feature = "cli")]
pub use convert::what_else_changes;
pub use findings::{Finding, Severity};
pub use hints::{Hints, Listed};
pub use reading::Reading;
pub use report::Explanation;
#[cfg(feature = "cli")]
pub use scan::MAX_TEXT_BYTES;
pub use vision::Vision;

#[cfg(any(feature = "cli", feature = "window"))]
pub use chain::Subject;
#[cfg(feature = "cli")]
pub use split::Role;
#[cfg(feature = "cli")]
pub use whole::affine;
pub use whole::explain;
#[cfg(any(feature = "cli", feature = "window"))]
pub use whole::explain_for;
