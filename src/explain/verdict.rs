//! Formats the verdict on whether a point or a model is on screen, as text and as JSON.

use serde_json::{Value, json};

use super::mistakes::Fix;
use crate::words::{as_flags, table, wrapped};

#[derive(Clone, Debug)]
pub struct Verdict {
    /// `None` where it is on screen.
    pub cause: Option<&'static str>,
    /// What becomes of the subject, in a sentence.
    pub outcome: String,
    /// The likeliest comes first.
    pub fixes: Vec<Fix>,
    /// What else there is to say.
    pub remarks: Vec<String>,
    pub steps: Vec<(&'static str, String)>,
}

impl Verdict {
    /// All that it has to say, as a paragraph.
    pub fn message(&self) -> String {
        let advice = self.fixes.iter().map(|fix| &fix.advice);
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
            let lines: Vec<_> = self.fixes.iter().map(|fix| (fix.code, fix.advice.clone())).collect();
            paragraphs.push(format!("Undoing {which} brings it on screen:\n{}", table(&lines)));
        }
        paragraphs.push(wrapped("", &self.remarks.join(" ")));
        paragraphs
    }

    pub(super) fn add_to(&self, report: &mut Value) {
        report["verdict"] = json!({
            "visible": self.cause.is_none(),
            "cause": self.cause,
            "message": as_flags(&self.message()),
            "fixes": self.fixes.iter().map(|fix| fix.code).collect::<Vec<_>>(),
        });
    }
}
