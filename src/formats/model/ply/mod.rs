//! Reads PLY models, by interpreting their elements and properties.

mod header;
mod records;

use std::path::Path;

use glam::Vec2;

use super::indexed::{Indexed, color_bytes};
use super::loader::{Loader, check_count};
use crate::error::{Result, failed};
use crate::scene::Mesh;
use crate::scene::color::to_byte;
use header::{Element, Scalar};
use records::{Field, Record, Records};

/// The constant spherical harmonic, 1 / (2√π), in which a Gaussian splat keeps its colour.
const HARMONIC_0: f64 = 0.282_094_791_773_878_14;

pub fn read(path: &Path, bytes: Vec<u8>, loader: &mut Loader) -> Result<Mesh> {
    let (header, body) = header::read(path, bytes)?;
    let mut records = Records::new(path, header.encoding, body);
    let vertex_count = header.elements.iter().find(|element| element.name == "vertex").map_or(0, |e| e.count);
    check_count(vertex_count, "vertices").map_err(|error| error.in_file(path))?;
    let mut model = Indexed::new(vertex_count);
    for element in &header.elements {
        match element.name.as_str() {
            "vertex" => read_vertices(element, &mut records, &mut model, loader),
            "face" => read_faces(element, &mut records, &mut model, loader),
            "tristrips" => records.each(element, loader, |record| add_strips(&mut model, &record.corners)),
            "edge" if has(element, Field::From) && has(element, Field::To) => {
                records.each(element, loader, |record| {
                    model
                        .edges
                        .extend([model.index(record.get(Field::From))?, model.index(record.get(Field::To))?]);
                    Ok(())
                })
            }
            _ => records.each(element, loader, |_| Ok(())),
        }?;
    }
    records.finish(&mut loader.warnings);
    let textures: Vec<_> = header.comments.iter().filter_map(|comment| texture_name(comment)).collect();
    for name in &textures {
        loader.mention(path, &[name]);
    }
    model.into_mesh(path, &textures, loader)
}

/// MeshLab's convention.
fn texture_name(comment: &str) -> Option<&str> {
    let (word, name) = comment.trim().split_once(char::is_whitespace)?;
    word.eq_ignore_ascii_case("TextureFile").then(|| name.trim())
}

fn has(element: &Element, field: Field) -> bool {
    element.properties.iter().any(|property| Field::of(property) == field)
}

/// The value of a colour channel at its brightest; `None` for floats, which have no such value.
fn color_maximum(element: &Element) -> Option<f32> {
    match element.properties.iter().find(|property| Field::of(property) == Field::Red)?.scalar {
        Scalar::F16 | Scalar::F32 | Scalar::F64 => None,
        Scalar::I8 | Scalar::U8 => Some(255.0),
        _ => Some(65_535.0),
    }
}

fn read_vertices(
    element: &Element,
    records: &mut Records,
    model: &mut Indexed,
    loader: &mut Loader,
) -> Result<()> {
    if element.count > 0 && !(has(element, Field::X) && has(element, Field::Y)) {
        let error = if element.properties.iter().any(|property| property.name == "packed_position") {
            failed!(
                "these are compressed Gaussian splats, which are not read; export PLY without compression"
            )
        } else {
            failed!("the vertex element has no x and y")
        };
        return Err(error.in_file(records.path()));
    }
    let [has_normals, has_uvs, has_colors, is_splat] =
        [Field::NormalX, Field::U, Field::Red, Field::HarmonicRed].map(|field| has(element, field));
    let mut colors = Vec::new();
    records.each(element, loader, |record| {
        model.add_position(record.triple(Field::X), record.place)?;
        if has_normals {
            model.attributes.normals.push(record.triple(Field::NormalX).as_vec3());
        }
        if has_uvs {
            model.attributes.uvs.push(uv(record.get(Field::U), record.get(Field::V)));
        }
        if has_colors {
            colors.push(record.triple(Field::Red).as_vec3());
        } else if is_splat {
            let color = 0.5 + HARMONIC_0 * record.triple(Field::HarmonicRed);
            model.attributes.colors.push(color.as_vec3().extend(1.0).to_array().map(to_byte));
        }
        Ok(())
    })?;
    model.attributes.colors.extend(color_bytes(&colors, color_maximum(element)));
    Ok(())
}

fn read_faces(
    element: &Element,
    records: &mut Records,
    model: &mut Indexed,
    loader: &mut Loader,
) -> Result<()> {
    if element.count > 0 && !has(element, Field::Corners) {
        return Err(failed!("the face element has no list of vertex_indices").in_file(records.path()));
    }
    let [has_uvs, has_texture_numbers, has_colors] =
        [Field::CornerUvs, Field::TextureNumber, Field::Red].map(|field| has(element, field));
    let mut colors = Vec::new();
    records.each(element, loader, |record| {
        if has_colors {
            colors.push(record.triple(Field::Red).as_vec3());
        }
        if has_texture_numbers {
            model.texture_numbers.push(record.get(Field::TextureNumber) as usize);
        }
        if has_uvs {
            model.corner_uvs.extend((0..record.corners.len()).map(|corner| corner_uv(record, corner)));
        }
        model.add_face(&record.corners)
    })?;
    model.face_colors = color_bytes(&colors, color_maximum(element));
    Ok(())
}

fn corner_uv(record: &Record, corner: usize) -> Vec2 {
    let coordinate = |offset: usize| record.corner_uvs.get(2 * corner + offset).copied().unwrap_or(0.0);
    uv(coordinate(0), coordinate(1))
}

/// Stanford's scans: strips parted by -1.
fn add_strips(model: &mut Indexed, corners: &[f64]) -> Result<()> {
    for strip in corners.split(|&corner| corner == -1.0) {
        for (place, &[a, b, c]) in strip.array_windows().enumerate() {
            model.add_face(&if place % 2 == 0 { [a, b, c] } else { [b, a, c] })?;
        }
    }
    Ok(())
}

/// PLY's v runs up the image.
fn uv(u: f64, v: f64) -> Vec2 {
    Vec2::new(u as f32, 1.0 - v as f32)
}
