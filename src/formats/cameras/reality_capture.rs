//! Reads RealityCapture's XMP files. There is one beside each photograph, and the picture's size comes from that
//! photograph.

use glam::DMat4;
use roxmltree::Document;

use super::fields::{rotation_from_rows, unsupported_term};
use super::{Notes, tree};
use crate::camera::{Axes, Distortion, DistortionModel, Intrinsics, Pose};
use crate::error::{Result, failed};
use crate::formats::{files, text};
use crate::framing::{Calibration, Focus, Record};
use crate::words::quoted;

pub const MARK: &str = "xcr:";

pub fn recognises(source: &str) -> bool {
    source.trim_start().starts_with('<') && source[..source.floor_char_boundary(4096)].contains(MARK)
}

pub fn read(source: &str, notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    let document = tree::xml_document(source)?;
    let pose = match (array(&document, "Rotation")?, array(&document, "Position")?) {
        (Some(rotation), Some(eye)) => {
            let turned =
                Pose::from_world_to_camera(DMat4::from_mat3(rotation_from_rows(rotation)), Axes::Opencv)?;
            if !eye.iter().all(|number: &f64| number.is_finite()) {
                return Ok(vec![None]);
            }
            Some(turned.with_eye(eye.into()))
        }
        (None, None) => None,
        (Some(_), None) => return Err(tree::missing("xcr:Position")),
        (None, Some(_)) => return Err(tree::missing("xcr:Rotation")),
    };
    let number = |name, usual| array(&document, name).map(|found| found.map_or(usual, |[number]| number));
    let [focal] = array(&document, "FocalLength35mm")?.ok_or_else(|| tree::missing("xcr:FocalLength35mm"))?;
    let (fx, fy) = (focal / 36.0, focal / 36.0 * number("AspectRatio", 1.0)?);
    let k = Intrinsics {
        fx,
        fy,
        cx: number("PrincipalPointU", 0.0)?,
        cy: number("PrincipalPointV", 0.0)?,
        skew: 0.0,
    };
    if number("Skew", 0.0)? != 0.0 {
        return Err(unsupported_term("xcr:Skew"));
    }
    let stem = files::stem(notes.path());
    let (image, size) = notes.photograph(files::without_extension(&stem)).unwrap_or((stem, None));
    notes.mention(&image);
    let calibration = Calibration {
        focus: Focus::OnLongerSide(k),
        ..Calibration::new(k, 0.5, size, distortion(&document)?)?
    };
    Ok(vec![Some(Record::new(calibration, pose).with_image(&image))])
}

fn distortion(document: &Document) -> Result<Option<Distortion>> {
    // The name is misspelt in the format.
    let [k1, k2, k3, k4, t1, t2] = array(document, "DistortionCoeficients")?.unwrap_or([0.0; 6]);
    match field(document, "DistortionModel").unwrap_or("brown4t2").trim() {
        _ if [k1, k2, k3, k4, t1, t2] == [0.0; 6] => Ok(None),
        "brown3" | "brown4" | "brown3t2" | "brown4t2" => {
            Distortion::new(DistortionModel::polynomial([k1, k2, k3, k4], [t2, t1]))
        }
        other => Err(failed!(
            "the lens model {} is not supported; align with a Brown model, or export undistorted images",
            quoted(other)
        )),
    }
}

/// Any field may be an attribute or an element, even within one export.
fn field<'a>(document: &'a Document, name: &str) -> Option<&'a str> {
    document.descendants().find_map(|node| {
        match node.attributes().find(|attribute| attribute.name() == name) {
            Some(attribute) => Some(attribute.value()),
            None => (node.tag_name().name() == name).then(|| node.text().unwrap_or_default()),
        }
    })
}

fn array<const N: usize>(document: &Document, name: &str) -> Result<Option<[f64; N]>> {
    let read = |written| text::numbers(written).and_then(|numbers| tree::exactly(&numbers));
    field(document, name).map(read).transpose().map_err(|error| error.at(format_args!("{MARK}{name}")))
}
