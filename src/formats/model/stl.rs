//! STL, as text and as binary.

use std::path::Path;

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::{Loader, check_count, check_position, polygon};
use crate::error::{Result, failed};
use crate::formats::text;
use crate::scene::{Material, MeshData, Scene};
use crate::words::{counted, quoted};

const HEADER_BYTES: usize = 84;
const FACET_BYTES: usize = 50;

pub fn read(path: &Path, bytes: Vec<u8>, loader: &mut Loader) -> Result<Scene> {
    let mut welder = Welder { keep_file_vertices: loader.wants_file_vertices(), ..Welder::default() };
    // A binary file's header may begin with "solid" too, but text has no NUL.
    if has_binary_length(&bytes) || text::decode_head(&bytes).contains('\0') {
        read_binary(path, bytes, &mut welder, loader).map_err(|error| error.in_file(path))?;
    } else {
        read_text(path, &text::decode(bytes), &mut welder, loader)?;
    }
    drop(welder.numbers);
    let meshes = loader.meshes(path, vec![(welder.data, Material::fallback(false))])?;
    Ok(Scene { file_vertices: welder.file_vertices, ..Scene::from_meshes(meshes) })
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

/// STL repeats each vertex for every facet; this stores it once.
#[derive(Default)]
struct Welder {
    data: MeshData,
    numbers: FxHashMap<[u64; 3], u32>,
    keep_file_vertices: bool,
    file_vertices: Vec<DVec3>,
}

impl Welder {
    fn add(&mut self, position: DVec3) -> Result<u32> {
        check_position(position)?;
        if self.keep_file_vertices {
            self.file_vertices.push(position);
        }
        Ok(*self.numbers.entry(position.to_array().map(f64::to_bits)).or_insert_with(|| {
            self.data.positions.push(position);
            self.data.positions.len() as u32 - 1
        }))
    }
}

fn read_binary(path: &Path, bytes: Vec<u8>, welder: &mut Welder, loader: &mut Loader) -> Result<()> {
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
    for (offset, facet) in facets(&bytes, has_payloads).take(count) {
        loader.progress.report(0.8 * offset as f64 / bytes.len() as f64)?;
        // The facet's normal comes first, and is too often wrong to use.
        for corner in facet[12..48].as_chunks::<12>().0 {
            let position =
                Vec3::from(std::array::from_fn(|axis| f32::from_le_bytes(corner.as_chunks().0[axis])));
            let place = format_args!("byte {offset}");
            let number = welder.add(position.as_dvec3()).map_err(|error| error.at(place))?;
            welder.data.indices.push(number);
        }
    }
    Ok(())
}

fn read_text(path: &Path, source: &str, welder: &mut Welder, loader: &Loader) -> Result<()> {
    let mut corners = Vec::new();
    let mut in_solid = false;
    let mut last_line = 1;
    for (number, line) in text::data_lines(source) {
        loader
            .progress
            .report(0.8 * (line.as_ptr() as usize - source.as_ptr() as usize) as f64 / source.len() as f64)?;
        read_line(line, &mut corners, &mut in_solid, welder).map_err(|error| error.on_line(path, number))?;
        last_line = number;
    }
    if in_solid {
        return Err(failed!("the file is truncated: it ends without `endsolid`").on_line(path, last_line));
    }
    Ok(())
}

/// Goes by words, since some writers put a whole facet on one line.
fn read_line(line: &str, corners: &mut Vec<u32>, in_solid: &mut bool, welder: &mut Welder) -> Result<()> {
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
            corners.push(welder.add(DVec3::new(coordinate()?, coordinate()?, coordinate()?))?);
            *in_solid = true;
        } else if is("endloop") || (is("endfacet") && !corners.is_empty()) {
            if corners.len() < 3 {
                return Err(failed!("the facet has {}, not 3", counted(corners.len(), "corner")));
            }
            polygon::triangulate(corners, &welder.data.positions, &mut welder.data.indices);
            corners.clear();
        } else if (is("facet") || is("endsolid")) && !corners.is_empty() {
            return Err(failed!("the facet before this has no `endloop`"));
        } else if is("endsolid")
            || (is("end") && words.next().is_some_and(|next| next.eq_ignore_ascii_case("solid")))
        {
            *in_solid = false;
            break;
        } else if is("solid") {
            *in_solid = true;
            // The rest is its name, which may be any word, unless the whole file is on this line.
            if !line.to_ascii_lowercase().contains("endloop") {
                break;
            }
        }
    }
    Ok(())
}
