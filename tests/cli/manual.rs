//! Runs the commands of the README and the guides, and follows every link in the docs.

use std::path::{Path, PathBuf};

use crate::support::{Folder, stderr};

/// In `shown`, a `…` stands for any text.
fn matches(printed: &str, shown: &str) -> bool {
    let mut pieces = shown.split('…').map(|piece| piece.trim_matches('\n'));
    let rest = printed.strip_prefix(pieces.next().unwrap());
    let rest = pieces.fold(rest, |rest, piece| Some(rest?.split_once(piece)?.1));
    rest.is_some_and(|rest| shown.trim_end().ends_with('…') || rest.trim().is_empty())
}

fn pages_in(folder: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|own| own == "md")).collect()
}

#[test]
fn the_readme_and_the_guides_show_what_their_commands_print() {
    let guides = pages_in("docs/guides");
    assert_eq!(guides.len(), 3);
    for page in guides.into_iter().chain(["README.md".into()]) {
        let (folder, text, mut count) = (Folder::new(), std::fs::read_to_string(&page).unwrap(), 0);
        folder.shell(&format!("cp -r '{0}/assets' '{0}/examples' .", env!("CARGO_MANIFEST_DIR")));
        for block in text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap()) {
            for step in block.replace("\\\n", "").split("\n$ ").skip(1) {
                let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
                let output = folder.shell(command);
                let printed = stderr(&output) + &String::from_utf8_lossy(&output.stdout);
                assert!(output.status.success() && matches(&printed, shown), "{command}\n{printed}");
                count += 1;
            }
        }
        assert!(count >= 2, "{page:?}");
    }
}

#[test]
fn every_link_in_the_docs_leads_somewhere() {
    let anchor_of = |heading: &str| -> String {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|&c| c.is_alphanumeric() || c == '-').collect()
    };
    let (mut broken, mut count) = (Vec::new(), 0);
    for page in [".", "docs", "docs/guides"].into_iter().flat_map(pages_in) {
        for rest in std::fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.parent().unwrap().join(file) };
            let has_anchor = |target: &Path| {
                let text = std::fs::read_to_string(target).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor_of(line) == anchor)
            };
            if !target.exists() || !(anchor.is_empty() || has_anchor(&target)) {
                broken.push(format!("{}: {link}", page.display()));
            }
            count += 1;
        }
    }
    assert!(count > 100 && broken.is_empty(), "{}", broken.join("\n"));
}
