//! Formats an explanation as text and as JSON.

use glam::{DMat4, DVec3};
use serde_json::{Value, json};

use super::cameras::PastedCamera;
use super::headline::{self, convention_of, intrinsics_of, planes_of};
use super::relations::Relation;
use super::summary::Described;
use super::verdict::Verdict;
use super::{Finding, Listed, Reading, Severity, Vision, engines, lens_terms};
use crate::camera::{ImagePlane, Kind, Pose, Size};
use crate::words::{rounded, table, wrapped};

#[derive(Clone, Debug, Default)]
pub struct Explanation {
    /// The likeliest first.
    pub readings: Vec<Reading>,
    /// Where the text is a K or a K[R|t].
    pub vision: Option<Vision>,
    /// What it is, where it is neither.
    pub description: Option<String>,
    /// The readings are of a product with a model in it, whose scale they take for the lens's.
    pub may_hold_model: bool,
    /// This is the matrix that is explained, for column vectors, if it leads to clip space.
    pub clip_matrix: Option<DMat4>,
    /// This leads to the space that the explained matrix takes, by the other matrices.
    pub lens_from_model: Option<DMat4>,
    /// These are all the cameras of the paste, the one that is explained first.
    pub cameras: Vec<PastedCamera>,
    pub has_row_vectors: bool,
    pub matrices: Vec<Described>,
    pub relations: Vec<Relation>,
    /// There is one only where the chain from a point to clip space is certain.
    pub verdict: Option<Verdict>,
    /// This says why there is no verdict, and what would settle it.
    pub doubt: Option<String>,
    pub findings: Vec<Finding>,
    pub size: Option<Size>,
}

impl Explanation {
    /// Of the camera in the model's space: a product's own, or what the other matrices give.
    pub fn pose(&self) -> Option<Pose> {
        if let Some(reading) = self.readings.first() {
            return reading.pose(self.lens_from_model);
        }
        let Vision { pose: own, axes, .. } = self.vision?;
        let eye_from_input = own.unwrap_or(Pose::at_origin(axes)).eye_from_world();
        self.lens_from_model.map(|before| Pose::from_affine(eye_from_input * before)).or(own)
    }

    pub fn headline(&self) -> String {
        let of_camera = headline::of(self.readings.first(), self.vision, self.size);
        of_camera.or_else(|| self.description.clone()).unwrap_or_default()
    }

    /// Labelled lines.
    pub fn details(&self) -> Vec<(&'static str, String)> {
        if let Some(vision) = &self.vision {
            return vision_details(vision, self.size);
        }
        let Some((reading, others)) = self.readings.split_first() else { return Vec::new() };
        let (shape, image_plane) = (&reading.shape, reading.shape.image_plane);
        let is_perspective = image_plane.kind() == Kind::Perspective;
        let drawn = reading.frustum_as_drawn(None).map_or(image_plane, |frustum| frustum.image_plane());
        let listed = match shape.listed {
            Listed::Rows => "by rows",
            Listed::Columns => "by columns, or by the rows of a matrix for row vectors",
        };
        let far_range = || {
            format!(
                "{} to {}, by the digits given",
                rounded(reading.far.low, 5),
                rounded(reading.far.high, 5)
            )
        };
        let oblique =
            "oblique, as for a mirror or a portal; near and far are where the planes cross the view axis";
        let lines = [
            (
                "Model",
                self.may_hold_model
                    .then(|| "multiplied in, so this is the lens only if the model is not stretched".into()),
            ),
            ("Listed", Some(listed.into())),
            ("Angles", is_perspective.then(|| angles_of(image_plane))),
            ("Centre", Some(lens_terms::centre_in_words(drawn))),
            ("Lens", Some(lens_terms::as_settings(drawn, shape.pose, self.size))),
            (
                "Far",
                (!reading.may_be_infinite() && reading.far.tolerance() > 2e-3 * reading.far.value.abs())
                    .then(far_range),
            ),
            ("Near plane", shape.is_oblique.then(|| oblique.into())),
            ("Scale", scale_of(reading)),
            (
                "Pose",
                shape
                    .pose
                    .map(|pose| format!("a view-projection product: {}", pose_of(pose, image_plane.kind()))),
            ),
            (
                "Intrinsics",
                self.size.filter(|_| is_perspective).map(|size| self.intrinsics_line(image_plane, size)),
            ),
            ("Used by", engines::of(reading).map(|(_, users)| users.into())),
        ];
        let alternatives = others.iter().take(1).map(|other| {
            let order = if other.shape.listed == shape.listed {
                String::new()
            } else {
                format!(", listed by {}", other.shape.listed.name())
            };
            let own = other.shape.image_plane;
            let other_centre = self.size.filter(|&size| {
                is_perspective && (own.intrinsics(size).cy - image_plane.intrinsics(size).cy).abs() > 0.1
            });
            let centre = other_centre
                .map_or(String::new(), |size| format!(", cy {}", rounded(own.intrinsics(size).cy, 6)));
            ("Also fits", format!("{}{order}: {}{centre}", convention_of(other), planes_of(other)))
        });
        let why = others.first().map(|_| ("Why first", format!("{}; ‹from› settles it", self.reason(0))));
        lines
            .into_iter()
            .filter_map(|(label, text)| Some((label, text?)))
            .chain(alternatives)
            .chain(why)
            .collect()
    }

    /// Why the reading at `rank` stands where it does.
    fn reason(&self, rank: usize) -> &'static str {
        let [first, second, ..] = &self.readings[..] else { return "no other reading fits" };
        let has_rounder_planes =
            first.digits() < if rank == 0 { second } else { &self.readings[rank] }.digits();
        match (rank, has_rounder_planes) {
            (0, false) if first.shape.has_opencv_axes => {
                "it is printed as Gaussian-splatting code would have it"
            }
            (0, _) if first.shape.is_oblique => {
                "its convention is the more usual, or its near plane is level"
            }
            (0, true) => "its planes are the roundest numbers",
            (0, false) => "its convention and planes are the more usual",
            (_, true) => "its planes are less round",
            (_, false) => "its convention or planes are less usual",
        }
    }

    fn intrinsics_line(&self, image_plane: ImagePlane, size: Size) -> String {
        let k = image_plane.intrinsics(size);
        let flipped = f64::from(size.height() - 1) - k.cy;
        // Where another reading has that cy, no sign need be wrong.
        let is_explained = self
            .readings
            .iter()
            .any(|other| (other.shape.image_plane.intrinsics(size).cy - flipped).abs() <= 1.5);
        let hint = if is_explained || self.readings[0].fits_splatting() {
            String::new()
        } else {
            format!("; if your cy is {}, the vertical offset has the wrong sign", rounded(flipped, 6))
        };
        format!("{} at {size}{hint}", intrinsics_of(k))
    }

    /// Returns each matrix's name, with its summary and how it follows from the others.
    pub fn overview(&self) -> Vec<(&str, String)> {
        let line = |own: &Described| {
            let relations = self.relations.iter().filter(|relation| relation.matrix == own.name);
            let told = relations.map(|relation| {
                format!(" It is {}{}.", if relation.holds { "" } else { "not " }, relation.equals)
            });
            let is_unique = self.matrices.iter().filter(|other| other.name == own.name).count() == 1;
            own.summary.clone() + &told.filter(|_| is_unique).collect::<String>()
        };
        self.matrices.iter().map(|own| (&*own.name, line(own))).collect()
    }

    pub fn to_text(&self) -> String {
        let mut paragraphs = self.verdict.as_ref().map(Verdict::paragraphs).unwrap_or_default();
        paragraphs.extend(self.doubt.as_ref().map(|doubt| wrapped("", doubt)));
        let has_several = self.matrices.len() > 1;
        if has_several {
            paragraphs.push(table(&self.overview()));
        }
        paragraphs.extend([self.headline(), table(&self.details())]);
        for finding in &self.findings {
            let severity = ["error", "warning", "note"][finding.severity as usize];
            let place = if has_several { format!(", in {}", finding.matrix) } else { String::new() };
            paragraphs.push(format!(
                "{severity}: {}{place}\n{}",
                finding.code,
                wrapped("  ", &finding.message)
            ));
        }
        if self.description.is_none()
            && self.findings.iter().all(|finding| finding.severity == Severity::Note)
        {
            paragraphs.push(
                if self.verdict.as_ref().is_some_and(|verdict| verdict.cause.is_some()) {
                    "No fault in any matrix by itself."
                } else {
                    "No fault found."
                }
                .into(),
            );
        }
        paragraphs.retain(|paragraph| !paragraph.is_empty());
        paragraphs.join("\n\n")
    }

    pub fn to_json(&self) -> Value {
        let mut readings: Vec<_> = self
            .readings
            .iter()
            .enumerate()
            .map(|(rank, reading)| self.reading_json(reading, rank))
            .collect();
        if let Some(vision) = &self.vision {
            let mut reading =
                lens_json(Kind::Perspective, vision.listed, vision.image_plane(self.size), self.size);
            for key in ["handedness", "depth_range", "reversed", "y_down", "near", "far", "far_range"] {
                reading[key] = Value::Null;
            }
            reading["intrinsics"] = json!(vision.intrinsics(self.size));
            if let Some(pose) = vision.pose {
                reading["pose"] = pose_json(pose);
            }
            readings.push(reading);
        }
        let mut report =
            json!({ "summary": self.headline(), "readings": readings, "findings": self.findings });
        report["matrices"] = json!(self.matrices);
        report["relations"] = json!(self.relations);
        if let Some(doubt) = &self.doubt {
            report["unsure"] = crate::words::as_flags(doubt).into();
        }
        if let Some(verdict) = &self.verdict {
            verdict.add_to(&mut report);
        }
        report
    }

    /// serde_json writes an infinite number as null.
    fn reading_json(&self, reading: &Reading, rank: usize) -> Value {
        let (shape, image_plane, convention) =
            (&reading.shape, reading.shape.image_plane, reading.convention);
        let mut value = lens_json(image_plane.kind(), shape.listed, Some(image_plane), self.size);
        value["handedness"] = json!(convention.handedness);
        value["depth_range"] = json!(convention.depth_range);
        value["reversed"] = convention.reversed.into();
        value["y_down"] = convention.y_down.into();
        value["near"] = (reading.near.value + 0.0).into();
        value["far"] = json!((!reading.may_be_infinite()).then_some(reading.far.value));
        value["far_range"] = json!([reading.far.low, reading.far.high]);
        if let Some(size) = self.size.filter(|_| image_plane.kind() == Kind::Perspective) {
            value["intrinsics"] = json!(image_plane.intrinsics(size));
        }
        if let Some(pose) = shape.pose {
            value["pose"] = pose_json(pose);
        }
        value["oblique"] = shape.is_oblique.into();
        value["reason"] = self.reason(rank).into();
        value
    }
}

fn vision_details(vision: &Vision, size: Option<Size>) -> Vec<(&'static str, String)> {
    let lines = [
        ("Listed", Some(format!("by {}", vision.listed.name()))),
        (
            "Units",
            vision
                .is_in_fractions
                .then(|| "written in fractions of the picture, whose edges are at 0 and 1".into()),
        ),
        ("Axes", vision.other_axes().map(String::from)),
        ("Angles", Some(vision.image_plane(size).map_or("unknown without ‹size›".into(), angles_of))),
        (
            "Lens",
            vision.image_plane(size).map(|image_plane| lens_terms::as_settings(image_plane, None, size)),
        ),
        ("Pose", vision.pose.map(|pose| pose_of(pose, Kind::Perspective))),
        ("Planes", Some("a K has none".into())),
    ];
    lines.into_iter().filter_map(|(label, text)| Some((label, text?))).collect()
}

fn scale_of(reading: &Reading) -> Option<String> {
    let (shape, scale) = (&reading.shape, rounded(reading.shape.scale.value, 5));
    if shape.scale.contains(1.0) {
        None
    } else if shape.pose.is_some() && shape.image_plane.kind() == Kind::Perspective {
        Some(format!(
            "a model scale of {scale} is multiplied in. Near and far are the projection's own; the eye's place and other distances may be in the model's units, each {scale} of the world's"
        ))
    } else {
        Some(format!("multiplied by {scale}, which changes nothing"))
    }
}

/// The eye, and the unit vectors forward and up.
fn pose_vectors(pose: Pose) -> [DVec3; 3] {
    [pose.eye(), pose.direction(DVec3::NEG_Z).normalize(), pose.direction(DVec3::Y).normalize()]
}

fn pose_json(pose: Pose) -> Value {
    let [eye, forward, up] = pose_vectors(pose).map(|vector| (vector + 0.0).to_array());
    json!({ "eye": eye, "forward": forward, "up": up })
}

fn lens_json(kind: Kind, listed: Listed, image_plane: Option<ImagePlane>, size: Option<Size>) -> Value {
    let in_perspective = image_plane.filter(|_| kind == Kind::Perspective);
    let mut lens = json!({
        "kind": kind,
        "listed": listed,
        "fovy": in_perspective.map(|lens| lens.fovy().to_degrees()),
        "fovx": in_perspective.map(|lens| lens.fovx().to_degrees()),
        "aspect": image_plane.map(ImagePlane::aspect),
        "angles": in_perspective.map(lens_terms::angles),
        "focal_length_35mm": in_perspective.map(lens_terms::focal_length),
    });
    if let Some((image_plane, size)) = image_plane.zip(size) {
        lens["offset_pixels"] = json!(lens_terms::offset_pixels(image_plane, size));
    }
    lens
}

fn angles_of(image_plane: ImagePlane) -> String {
    let [fovy, fovx] = [image_plane.fovy(), image_plane.fovx()].map(|angle| rounded(angle.to_degrees(), 4));
    format!("{fovy}° vertical, {fovx}° horizontal, aspect {}", rounded(image_plane.aspect(), 5))
}

fn pose_of(pose: Pose, kind: Kind) -> String {
    let [eye, forward, up] = pose_vectors(pose).map(|vector| {
        let tidy = |value: f64| rounded(if value.abs() < 1e-4 * vector.length() { 0.0 } else { value }, 4);
        vector.to_array().map(tidy).join(", ")
    });
    let place = match kind {
        Kind::Perspective => format!("eye ({eye})"),
        Kind::Orthographic => "sides and planes measured from the world's origin".into(),
    };
    format!("{place}, forward ({forward}), up ({up})")
}
