//! Collects warnings as values. The command line or the window shows them.

use crate::words::grouped;

const LISTED_PER_TOPIC: usize = 3;

/// Of many alike, the first few are listed and the rest counted.
#[derive(Debug, Default)]
pub struct Warnings {
    topics: Vec<Topic>,
}

#[derive(Debug)]
struct Topic {
    plural: &'static str,
    listed: Vec<String>,
    unlisted: usize,
}

impl Warnings {
    /// `plural` names the topic, to complete "and 12 more …".
    pub fn add(&mut self, plural: &'static str, message: impl FnOnce() -> String) {
        let index = self.topics.iter().position(|topic| topic.plural == plural).unwrap_or_else(|| {
            self.topics.push(Topic { plural, listed: Vec::new(), unlisted: 0 });
            self.topics.len() - 1
        });
        let topic = &mut self.topics[index];
        if topic.listed.len() == LISTED_PER_TOPIC {
            topic.unlisted += 1;
            return;
        }
        let message = message();
        if !topic.listed.contains(&message) {
            topic.listed.push(message);
        }
    }

    /// One that is never folded into a count.
    pub fn tell(&mut self, message: String) {
        self.topics.push(Topic { plural: "", listed: vec![message], unlisted: 0 });
    }

    /// For `settings` that were given in vain. `why` goes on from "has no effect".
    pub fn no_effect(&mut self, settings: &[&str], why: &str) {
        let names: Vec<_> = settings.iter().map(|name| format!("‹{name}›")).collect();
        match names.as_slice() {
            [] => {}
            [only] => self.tell(format!("{only} has no effect {why}")),
            [others @ .., last] => {
                self.tell(format!("{} and {last} have no effect {why}", others.join(", ")))
            }
        }
    }

    /// Keeps the other's counts.
    pub fn append(&mut self, other: Self) {
        for topic in other.topics {
            if topic.plural.is_empty() {
                self.topics.push(topic);
                continue;
            }
            for message in topic.listed {
                self.add(topic.plural, || message);
            }
            if let Some(own) = self.topics.iter_mut().find(|own| own.plural == topic.plural) {
                own.unlisted += topic.unlisted;
            }
        }
    }

    /// Drops those whose topic ends in `noun`.
    pub fn forget(&mut self, noun: &str) {
        self.topics.retain(|topic| !topic.plural.ends_with(noun));
    }

    /// The lines to show, which are then forgotten.
    pub fn take(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        for topic in self.topics.drain(..) {
            lines.extend(topic.listed);
            if topic.unlisted > 0 {
                lines.push(format!("and {} more {}", grouped(topic.unlisted), topic.plural));
            }
        }
        lines
    }
}
