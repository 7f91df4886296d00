use crate::words::grouped;

const LISTED_PER_KIND: usize = 3;

/// Things that the user should know. Of many alike, the first few are listed and the rest counted.
#[derive(Debug, Default)]
pub struct Warnings {
    kinds: Vec<Kind>,
}

#[derive(Debug)]
struct Kind {
    plural: &'static str,
    listed: Vec<String>,
    unlisted: usize,
}

impl Warnings {
    /// `plural` names the kind, to complete "and 12 more …".
    pub fn add(&mut self, plural: &'static str, message: impl FnOnce() -> String) {
        let index = self.kinds.iter().position(|kind| kind.plural == plural).unwrap_or_else(|| {
            self.kinds.push(Kind { plural, listed: Vec::new(), unlisted: 0 });
            self.kinds.len() - 1
        });
        let kind = &mut self.kinds[index];
        if kind.listed.len() == LISTED_PER_KIND {
            kind.unlisted += 1;
            return;
        }
        let message = message();
        if !kind.listed.contains(&message) {
            kind.listed.push(message);
        }
    }

    /// Keeps the other's counts.
    pub fn append(&mut self, other: Self) {
        for kind in other.kinds {
            for message in kind.listed {
                self.add(kind.plural, || message);
            }
            if let Some(own) = self.kinds.iter_mut().find(|own| own.plural == kind.plural) {
                own.unlisted += kind.unlisted;
            }
        }
    }

    /// The lines to show, which are then forgotten.
    pub fn take(&mut self) -> Vec<String> {
        let lines_of = |kind: Kind| {
            let rest =
                (kind.unlisted > 0).then(|| format!("and {} more {}", grouped(kind.unlisted), kind.plural));
            kind.listed.into_iter().chain(rest)
        };
        self.kinds.drain(..).flat_map(lines_of).collect()
    }
}
