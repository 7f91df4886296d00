//! Explains pasted matrices: it parses text, interprets each matrix, finds faults and gives a verdict. It also prints
//! matrices as code. It does no input or output.

mod approximate;
mod cameras;
mod chain;
mod code;
mod convert;
mod engines;
mod estimate;
mod findings;
mod form;
#[cfg(test)]
mod frame_tests;
mod headline;
mod hints;
mod judge;
mod lens_terms;
mod member;
mod mistakes;
mod names;
mod noise;
mod reading;
mod relations;
mod report;
mod review;
mod roles;
mod route;
mod scan;
mod shader;
mod shape;
mod single;
mod split;
mod summary;
#[cfg(test)]
mod tests;
mod tokens;
mod verdict;
#[cfg(test)]
mod verdict_tests;
mod vision;
mod whole;

pub use cameras::PastedCamera;
pub use chain::Subject;
pub use code::{Notation, Printout};
pub use convert::what_else_changes;
pub use findings::{Finding, Severity};
pub use hints::{Hints, Listed};
pub use member::Role;
pub use reading::Reading;
pub use report::Explanation;
pub use scan::MAX_TEXT_BYTES;
pub use verdict::Verdict;
pub use vision::Vision;
pub use whole::{affine, explain, explain_for};
