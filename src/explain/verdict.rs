//! What becomes of a subject under pasted matrices, in words and as JSON.

use glam::DMat4;
use serde_json::{Value, json};

use super::split::Role;
use crate::words::{as_flags, table, wrapped};

#[derive(Clone, Debug)]
pub struct Verdict {
    /// In the order that they were given.
    pub(super) roles: Vec<Role>,
    /// `None` where it is on screen.
    pub cause: Option<&'static str>,
    /// What becomes of the subject, in a sentence.
    pub outcome: String,
    /// Each mistake's code and advice, the likeliest first.
    pub fixes: Vec<(&'static str, String)>,
    /// What else there is to say.
    pub remarks: Vec<String>,
    pub steps: Vec<(&'static str, String)>,
    /// To the space that the matrix that is explained takes; `None` if that matrix is all that was given.
    pub lens_from_model: Option<DMat4>,
}

impl Verdict {
    /// All that it has to say, as a paragraph.
    pub fn message(&self) -> String {
        let advice = self.fixes.iter().map(|(_, advice)| advice);
        std::iter::once(&self.outcome)
            .chain(advice)
            .chain(&self.remarks)
            .cloned()
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub(super) fn paragraphs(&self) -> Vec<String> {
        let mut paragraphs = vec![wrapped("", &self.outcome), table(&self.steps)];
        if !self.fixes.is_empty() {
            let which = if self.fixes.len() == 1 { "this mistake" } else { "any one of these mistakes" };
            paragraphs.push(format!("Undoing {which} brings it on screen:\n{}", table(&self.fixes)));
        }
        paragraphs.push(wrapped("", &self.remarks.join(" ")));
        paragraphs
    }

    pub(super) fn add_to(&self, report: &mut Value) {
        report["matrices"] = self.roles.iter().map(|role| json!({ "role": role })).collect();
        report["verdict"] = json!({
            "visible": self.cause.is_none(),
            "cause": self.cause,
            "message": as_flags(&self.message()),
            "fixes": self.fixes.iter().map(|&(code, _)| code).collect::<Vec<_>>(),
        });
    }
}
