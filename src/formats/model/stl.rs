//! Reads STL models, as text or binary.

use std::path::Path;
use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::loader::{Loader, check_count};
use super::polygon;
use crate::error::{Result, failed};
use crate::formats::text;
use crate::scene::{Geometry, Group, Mesh, Positions, Run, check_position};
use crate::words::{counted, quoted};

const HEADER_BYTES: usize = 84;
const FACET_BYTES: usize = 50;

pub fn read(path: &Path, bytes: Vec<u8>, loader: &mut Loader) -> Result<Mesh> {
    // A binary file's header may begin with "solid" too, but text has no NUL.
    if has_binary_length(&bytes) || text::decode_head(&bytes).contains('\0') {
        let positions = read_binary(path, bytes, loader).map_err(|error| error.in_file(path))?;
        let facets = soup((0..positions.len() as u32).collect());
        return Ok(Geometry::of(Positions::Single(positions), vec![facets]).into());
    }
    let solids = read_text(path, &text::decode(bytes), loader)?;
    let geometry =
        Geometry::new(vec![Arc::new(solids.positions.into())], vec![soup(solids.indices)], solids.runs);
    Ok(Mesh { part_names: solids.names, ..geometry.into() })
}

fn soup(indices: Vec<u32>) -> Group {
    Group { indices: indices.into(), is_soup: true, ..Group::default() }
}

fn claimed_facets(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(80..)?.first_chunk()?) as usize)
}

pub fn has_binary_length(bytes: &[u8]) -> bool {
    has_plain_length(bytes) || has_payloads(bytes)
}

fn has_plain_length(bytes: &[u8]) -> bool {
    claimed_facets(bytes).is_some_and(|count| count.saturating_mul(FACET_BYTES) == bytes.len() - HEADER_BYTES)
}

/// A facet ends with the number of bytes that follow it, but most writers keep a colour there. Only
/// the file's length tells which.
fn has_payloads(bytes: &[u8]) -> bool {
    let Some(count) = claimed_facets(bytes).filter(|_| !has_plain_length(bytes)) else { return false };
    let last = facets(bytes, true).enumerate().take(count).last();
    last.is_some_and(|(index, (offset, facet))| {
        index + 1 == count && offset + FACET_BYTES + payload_bytes(facet) == bytes.len()
    })
}

fn payload_bytes(facet: &[u8; FACET_BYTES]) -> usize {
    u16::from_le_bytes([facet[48], facet[49]]).into()
}

/// Each whole facet, with its offset.
fn facets(bytes: &[u8], has_payloads: bool) -> impl Iterator<Item = (usize, &[u8; FACET_BYTES])> {
    let mut next = HEADER_BYTES;
    std::iter::from_fn(move || {
        let (offset, facet) = (next, bytes.get(next..)?.first_chunk()?);
        next += FACET_BYTES + if has_payloads { payload_bytes(facet) } else { 0 };
        Some((offset, facet))
    })
}

fn read_binary(path: &Path, bytes: Vec<u8>, loader: &mut Loader) -> Result<Vec<Vec3>> {
    let claimed =
        claimed_facets(&bytes).ok_or_else(|| failed!("byte {}: the file ends in its header", bytes.len()))?;
    let has_payloads = has_payloads(&bytes);
    let held = facets(&bytes, has_payloads).count();
    // Some writers never go back to fill the count in.
    let count = if claimed == 0 { held } else { claimed };
    if count > held {
        let claim = counted(count, "triangle");
        return Err(failed!(
            "byte {}: the file is truncated; its header claims {claim}, but it holds {held}",
            bytes.len()
        ));
    }
    if facets(&bytes, has_payloads).skip(count).any(|(_, facet)| facet != &[0; FACET_BYTES]) {
        let message =
            || format!("{}: there is more data than the header counts; it is left out", path.display());
        loader.warnings.add("files with extra data", message);
    }
    check_count(count, "triangles")?;
    let mut positions = Vec::with_capacity(3 * count);
    for (offset, facet) in facets(&bytes, has_payloads).take(count) {
        loader.progress.report(0.8 * offset as f64 / bytes.len() as f64)?;
        // The facet's normal comes first, and is too often wrong to use.
        for corner in facet[12..48].as_chunks::<12>().0 {
            let position =
                Vec3::from(std::array::from_fn(|axis| f32::from_le_bytes(corner.as_chunks().0[axis])));
            check_position(position.as_dvec3()).map_err(|error| error.at(format_args!("byte {offset}")))?;
            positions.push(position);
        }
    }
    Ok(positions)
}

fn read_text(path: &Path, source: &str, loader: &Loader) -> Result<Solids> {
    let mut solids = Solids::default();
    let mut last_line = 1;
    for (number, line) in text::data_lines(source) {
        loader
            .progress
            .report(0.8 * (line.as_ptr() as usize - source.as_ptr() as usize) as f64 / source.len() as f64)?;
        solids.read_line(line).map_err(|error| error.on_line(path, number))?;
        last_line = number;
    }
    if solids.is_open {
        return Err(failed!("the file is truncated: it ends without `endsolid`").on_line(path, last_line));
    }
    Ok(solids)
}

#[derive(Default)]
struct Solids {
    positions: Vec<DVec3>,
    indices: Vec<u32>,
    runs: Vec<Run>,
    /// Of those that have facets.
    names: Vec<String>,
    /// Of the solid in hand, until its first facet.
    next_name: Option<String>,
    is_open: bool,
    /// Of the facet in hand.
    corners: Vec<u32>,
}

impl Solids {
    /// Goes by words, since some writers put a whole facet on one line.
    fn read_line(&mut self, line: &str) -> Result<()> {
        let mut words = line.split_whitespace();
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            if is("vertex") {
                let mut coordinate = || {
                    let word =
                        words.next().ok_or_else(|| failed!("the vertex has fewer than three coordinates"))?;
                    text::number(word.trim_end_matches(','))
                        .ok_or_else(|| failed!("{} is not a number", quoted(word)))
                };
                self.corners.push(self.positions.len() as u32);
                self.positions.push(check_position(DVec3::new(coordinate()?, coordinate()?, coordinate()?))?);
                self.is_open = true;
            } else if is("endloop") || (is("endfacet") && !self.corners.is_empty()) {
                self.end_facet()?;
            } else if (is("facet") || is("endsolid")) && !self.corners.is_empty() {
                return Err(failed!("the facet before this has no `endloop`"));
            } else if is("endsolid")
                || (is("end") && words.next().is_some_and(|next| next.eq_ignore_ascii_case("solid")))
            {
                self.is_open = false;
                break;
            } else if is("solid") {
                self.is_open = true;
                // The rest is its name, which may be any word, unless the whole file is on this line.
                if !line.to_ascii_lowercase().contains("endloop") {
                    self.next_name = Some(words.collect::<Vec<_>>().join(" "));
                    break;
                }
            }
        }
        Ok(())
    }

    fn end_facet(&mut self) -> Result<()> {
        if self.corners.len() < 3 {
            return Err(failed!("the facet has {}, not 3", counted(self.corners.len(), "corner")));
        }
        if self.next_name.is_some() || self.names.is_empty() {
            self.names.push(self.next_name.take().unwrap_or_default());
        }
        let primitives =
            polygon::triangulate(&self.corners, |vertex| self.positions[vertex as usize], &mut self.indices)?;
        Run { group: 0, primitives, part: self.names.len() - 1 }.append_to(&mut self.runs);
        self.corners.clear();
        Ok(())
    }
}
