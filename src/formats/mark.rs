//! Writes and reads the metadata comment by which `render` recognises its own PNG, JPEG and EXR files.
//!
//! The comment is `nearfar render CHECKSUM FINGERPRINT MEASURE SCALE;`. The checksum covers the rest of the file, so a
//! file that was truncated, or edited by a program that keeps comments, no longer counts as ours.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;

use xxhash_rust::xxh3::Xxh3Default;

use super::{files, images};
use crate::camera::Measure;
use crate::words::Exact;

const START: &str = "nearfar render ";
const MEASURES: [(&str, Measure); 2] = [("depth", Measure::Depth), ("range", Measure::Range)];
const CHECKSUM_DIGITS: usize = 16;
/// The comment lies within this many bytes of the start of a file that we wrote.
const HEADER_BYTES: usize = 1024;
/// In a PNG, the comment is followed by a CRC that depends on it. The checksum skips as much in every format.
const CRC_BYTES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mark {
    /// A hash of everything that the picture was drawn from.
    pub fingerprint: u128,
    /// `None` unless the picture holds distances.
    pub measure: Option<Measure>,
    /// What the picture's distances were multiplied by; 1 if it holds none.
    pub depth_scale: f64,
}

impl Mark {
    /// The comment to encode a file with. [`seal`] then fills in its checksum.
    pub fn comment(self) -> String {
        let measure =
            MEASURES.iter().find(|(_, own)| Some(*own) == self.measure).map_or("-", |(name, _)| name);
        format!(
            "{START}{:0CHECKSUM_DIGITS$} {:032x} {measure} {};",
            0,
            self.fingerprint,
            Exact(self.depth_scale)
        )
    }

    /// `None` unless the file is exactly as `render` wrote it.
    pub fn of_file(path: &Path) -> Option<Self> {
        let comment = find_comment(&files::head(path))?;
        let bytes = files::read_as_stored(path, u64::MAX).ok()?;
        let text = str::from_utf8(bytes.get(comment.start + START.len()..comment.end - 1)?).ok()?;
        let [stated, fingerprint, measure, scale] = *text.split(' ').collect::<Vec<_>>() else { return None };
        (stated == checksum(&bytes, &comment)).then_some(())?;
        Some(Self {
            fingerprint: u128::from_str_radix(fingerprint, 16).ok()?,
            measure: MEASURES.iter().find(|(name, _)| *name == measure).map(|&(_, measure)| measure),
            depth_scale: scale.parse().ok()?,
        })
    }
}

/// A hash of a file's contents; `None` if it cannot be read.
pub fn hash_of_file(path: &Path) -> Option<u128> {
    let mut hasher = Xxh3Default::new();
    io::copy(&mut File::open(Some(path).filter(|path| path.is_file())?).ok()?, &mut hasher).ok()?;
    Some(hasher.digest128())
}

/// Fills in the checksum of a file that was encoded with a [`Mark::comment`].
pub fn seal(bytes: &mut [u8]) {
    let Some(comment) = find_comment(bytes) else { return };
    let checksum = checksum(bytes, &comment);
    bytes[comment.start + START.len()..][..CHECKSUM_DIGITS].copy_from_slice(checksum.as_bytes());
    if let Some(chunk) = memchr::memmem::find(&bytes[..comment.start], b"tEXt") {
        let mut crc = flate2::Crc::new();
        crc.update(&bytes[chunk..comment.end]);
        bytes[comment.end..][..CRC_BYTES].copy_from_slice(&crc.sum().to_be_bytes());
    }
}

/// Whether `render` wrote the file. A `.npy` has no comment, and is recognised by the spelling of its header.
pub fn is_rendered(path: &Path) -> bool {
    images::has_our_npy_header(&files::head(path)) || Mark::of_file(path).is_some()
}

fn find_comment(bytes: &[u8]) -> Option<Range<usize>> {
    let header = &bytes[..bytes.len().min(HEADER_BYTES)];
    let start = memchr::memmem::find(header, START.as_bytes())?;
    Some(start..start + memchr::memchr(b';', &header[start..])? + 1)
}

fn checksum(bytes: &[u8], comment: &Range<usize>) -> String {
    let mut hasher = Xxh3Default::new();
    hasher.update(&bytes[..comment.start]);
    hasher.update(bytes.get(comment.end + CRC_BYTES..).unwrap_or_default());
    format!("{:0CHECKSUM_DIGITS$x}", hasher.digest())
}
