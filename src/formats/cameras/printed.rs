//! Makes a camera from a matrix that a program printed.

use glam::DMat3;

use crate::camera::Api;
use crate::error::{Result, failed};
use crate::explain::{self, Explanation, Hints, Reading, Severity};
use crate::framing::{LensSource, MatrixLens, Projection};
use crate::warnings::Warnings;

/// `from` is the API that it was made for.
pub fn lens(text: &str, from: Option<Api>, warnings: &mut Warnings) -> Result<LensSource> {
    let explanation =
        explain::explain(text, Hints { from, ..Hints::default() }).map_err(|error| error.at("‹matrix›"))?;
    if let Some(verdict) = explanation.verdict.as_ref().filter(|verdict| !verdict.fixes.is_empty()) {
        warnings.tell(format!("‹matrix›: {}", verdict.message()));
    }
    if let Some(doubt) = explanation.doubt.as_ref().filter(|_| explanation.lens_from_model.is_some()) {
        warnings.tell(format!("‹matrix›: {doubt}"));
    }
    if let Some(vision) = &explanation.vision {
        let lens = vision.image_plane(None).map_or(MatrixLens::KInPixels(vision.k), MatrixLens::KInFractions);
        return Ok(LensSource::Matrix {
            lens,
            pose: explanation.pose(),
            eye_from_camera: vision
                .other_axes()
                .map(|_| vision.axes.to_opengl() * DMat3::from_diagonal(vision.signs * vision.signs.x)),
        });
    }
    let Some(reading) = explanation.readings.first() else {
        let why = explanation.findings.first().map_or("", |finding| &finding.message);
        return Err(failed!("‹matrix› is no camera. {} {why}", explanation.headline()));
    };
    warn_of_findings(&explanation, from, warnings);
    let planes = |reading: &Reading| (reading.near.value, reading.far.value);
    let projection = Projection {
        frustum: reading.frustum_as_drawn(from)?,
        is_reversed: reading.convention.reversed,
        is_ambiguous: from.is_none()
            && explanation.readings.iter().any(|other| planes(other) != planes(reading)),
    };
    Ok(LensSource::Matrix {
        lens: MatrixLens::Projection(projection),
        pose: explanation.pose(),
        eye_from_camera: (from.is_some() && !reading.shape.has_opencv_axes)
            .then(|| DMat3::from_mat4(reading.convention.opengl_from_eye())),
    })
}

fn warn_of_findings(explanation: &Explanation, from: Option<Api>, warnings: &mut Warnings) {
    let mut warn = |remark: String| warnings.add("remarks on the matrix", || format!("‹matrix› {remark}"));
    if explanation.readings.len() > 1 && from.is_none() {
        warn(format!(
            "fits several readings, and ‹from› chooses one. The likeliest is used: {}",
            explanation.headline()
        ));
    }
    for finding in &explanation.findings {
        if finding.severity == Severity::Error {
            let place = if explanation.matrices.len() > 1 {
                format!(", in {}", finding.matrix)
            } else {
                String::new()
            };
            warn(format!("has a fault{place}. {}", finding.message));
        } else if ["leftover-one", "may-be-model-matrix"].contains(&finding.code) {
            warn(format!("may have a fault. {}", finding.message));
        }
    }
}
