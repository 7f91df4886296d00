//! Reads Geomview's OFF text format: a keyword, three counts, the vertices and the faces.

use std::path::Path;

use glam::{DVec3, Vec3};

use super::indexed::{Indexed, Place, color_bytes};
use super::loader::{Loader, check_count};
use crate::error::{Error, Result, failed};
use crate::formats::text;
use crate::scene::{Material, Mesh, color};
use crate::words::{counted, grouped};

pub fn recognises(head: &str) -> bool {
    text::data_lines(head).next().is_some_and(|(_, line)| split_keyword(line).is_some())
}

/// The letters before `OFF`, and what follows it. ModelNet leaves out the line end there.
fn split_keyword(line: &str) -> Option<(&str, &str)> {
    let (letters, rest) = line.split_at(line.to_ascii_uppercase().find("OFF")?);
    let rest = &rest["OFF".len()..];
    let is_keyword =
        letters.chars().all(|c| "STCN4nstc".contains(c)) && !rest.starts_with(char::is_alphabetic);
    is_keyword.then(|| (letters, rest.trim()))
}

pub fn read(path: &Path, source: &str, loader: &mut Loader) -> Result<Mesh> {
    let mut lines = text::data_lines(source);
    let (first_line, keyword) = lines.next().unwrap_or_default();
    let (letters, after_keyword) = split_keyword(keyword).unwrap_or_default();
    if letters.contains(['4', 'n']) || text::starts_with_ignoring_case(after_keyword, "binary") {
        return Err(failed!("OFF is read only as text and in three dimensions; MeshLab converts it to PLY")
            .in_file(path));
    }
    let (count_line, counts) = if after_keyword.is_empty() {
        lines.next().unwrap_or((first_line, ""))
    } else {
        (first_line, after_keyword)
    };
    let (vertex_count, face_count) = read_counts(counts).map_err(|error| error.on_line(path, count_line))?;

    let mut reader = Reader {
        model: Indexed::new(vertex_count),
        has_normals: letters.contains('N'),
        has_colors: letters.contains(['C', 'c']),
        vertex_colors: Vec::new(),
        face_colors: Vec::new(),
    };
    let (total, mut numbers) = (vertex_count + face_count, Vec::new());
    for index in 0..total {
        loader.progress.report(0.8 * index as f64 / total as f64)?;
        let (number, line) =
            lines.next().ok_or_else(|| truncated(index, vertex_count, face_count).in_file(path))?;
        let outcome = text::read_numbers(line, &mut numbers).and_then(|()| {
            if index < vertex_count { reader.add_vertex(&numbers, number) } else { reader.add_face(&numbers) }
        });
        outcome.map_err(|error| error.on_line(path, number))?;
    }
    if lines.next().is_some() {
        let message =
            || format!("{}: there is more data than the header counts; it is left out", path.display());
        loader.warnings.add("files with extra data", message);
    }
    reader.finish().into_mesh(path, &[], loader)
}

/// The third count, of edges, means nothing.
fn read_counts(line: &str) -> Result<(usize, usize)> {
    let numbers = text::numbers(line)?;
    let is_count = |number: &f64| *number >= 0.0 && number.fract() == 0.0;
    let Some(&[vertices, faces]) = numbers.first_chunk().filter(|counts| counts.iter().all(is_count)) else {
        return Err(failed!("the counts of vertices and faces should be here"));
    };
    check_count(vertices as usize, "vertices")?;
    check_count(faces as usize, "faces")?;
    Ok((vertices as usize, faces as usize))
}

fn truncated(records: usize, vertex_count: usize, face_count: usize) -> Error {
    let (found, claimed, what) = match records.checked_sub(vertex_count) {
        None => (records, vertex_count, "vertices"),
        Some(faces) => (faces, face_count, "faces"),
    };
    failed!("the file is truncated: it ends after {} of {} {what}", grouped(found), grouped(claimed))
}

struct Reader {
    model: Indexed,
    has_normals: bool,
    has_colors: bool,
    vertex_colors: Vec<Vec3>,
    /// Any face may have a colour, or not.
    face_colors: Vec<Option<Vec3>>,
}

impl Reader {
    fn add_vertex(&mut self, numbers: &[f64], line: usize) -> Result<()> {
        let mut triples = numbers.as_chunks::<3>().0.iter().map(|&triple| DVec3::from(triple));
        let mut next = || {
            triples.next().ok_or_else(|| failed!("the vertex has only {}", counted(numbers.len(), "number")))
        };
        self.model.add_position(next()?, Place::Line(line))?;
        if self.has_normals {
            self.model.attributes.normals.push(next()?.as_vec3());
        }
        if self.has_colors {
            self.vertex_colors.push(next()?.as_vec3());
        }
        Ok(())
    }

    fn add_face(&mut self, numbers: &[f64]) -> Result<()> {
        let parts = numbers.split_first().and_then(|(&count, rest)| rest.split_at_checked(count as usize));
        let (corners, color) = parts.ok_or_else(|| failed!("the face has fewer corners than it counts"))?;
        if let [from, to] = *corners {
            self.model.edges.extend([self.model.index(from)?, self.model.index(to)?]);
        } else if corners.len() > 2 {
            self.model.add_face(corners)?;
            self.face_colors.push(color.first_chunk().map(|&rgb| DVec3::from(rgb).as_vec3()));
        }
        Ok(())
    }

    fn finish(mut self) -> Indexed {
        self.model.attributes.colors = color_bytes(&self.vertex_colors, None);
        let given: Vec<Vec3> = self.face_colors.iter().flatten().copied().collect();
        if !given.is_empty() {
            let (mut bytes, plain) =
                (color_bytes(&given, None).into_iter(), color::srgb_from_linear(Material::CLAY));
            let color_of = |given: &Option<Vec3>| given.and_then(|_| bytes.next()).unwrap_or(plain);
            self.model.face_colors = self.face_colors.iter().map(color_of).collect();
        }
        self.model
    }
}
