//! Computes the numbers that the Matrix workspace shows: matrix × eye point = clip, the conversion, ÷ w, NDC and the
//! pixel.

use glam::{DMat4, DVec2, DVec3, DVec4};

use super::state::State;
use crate::camera::{Api, Construction, Convention, DepthRange, OPENGL_TO_WGPU, simple};

/// Which matrix the chain begins with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Opengl,
    Simple,
    /// With the conversion multiplied in.
    Product,
    /// This is the user's own matrix, in its own convention.
    Pasted,
}

pub struct Chain {
    pub form: Form,
    pub matrix: DMat4,
    /// What follows the matrix.
    pub conversion: DMat4,
    /// Of its factors, the last to apply first. None where it does nothing.
    pub conversion_names: Vec<&'static str>,
    /// That of the chain's end.
    pub convention: Convention,
    pub stages: Option<Stages>,
}

/// The followed point, after each link.
pub struct Stages {
    pub world: DVec3,
    /// This is in OpenGL's eye space.
    pub eye: DVec4,
    /// This is what the matrix multiplies. It differs from `eye` only for a pasted one.
    pub input: DVec4,
    pub clip: DVec4,
    pub converted: DVec4,
    pub ndc: DVec3,
    pub opengl_depth: f64,
    /// As the buffer stores it.
    pub wgpu_depth: f64,
    pub pixel: Option<DVec2>,
    pub clipped_by: Option<&'static str>,
}

impl Chain {
    pub fn new(state: &State) -> Self {
        let frustum = state.camera.view.frustum;
        let is_reversed = state.options.buffer.is_reversed();
        let mut convention = state.panels.api.convention();
        convention.reversed = is_reversed && convention.depth_range == DepthRange::ZeroToOne;

        let mut names = Vec::new();
        if convention.y_down {
            names.push("FLIP_Y");
        }
        if convention.reversed {
            names.push("REVERSE_Z");
        }
        let is_for_opengl = convention.depth_range == DepthRange::MinusOneToOne;
        let pasted = Pasted::new(state).filter(|_| state.panels.shows_pasted);
        let (form, matrix, conversion) = if let Some(pasted) = &pasted {
            names.clear();
            convention = pasted.convention;
            (Form::Pasted, pasted.matrix, DMat4::IDENTITY)
        } else if state.panels.shows_product {
            names.clear();
            (Form::Product, convention.convert(frustum.opengl_matrix()), DMat4::IDENTITY)
        } else if state.options.construction == Construction::Simple {
            if is_for_opengl {
                names.push("OPENGL_TO_WGPU⁻¹");
            }
            names.push("÷ aspect");
            let matrix = simple::matrix(frustum.image_plane().fovy(), frustum.near(), frustum.far());
            let to_wgpu = simple::divide_out_aspect(frustum.image_plane().aspect());
            (Form::Simple, matrix, convention.clip_from_opengl() * OPENGL_TO_WGPU.inverse() * to_wgpu)
        } else {
            if !is_for_opengl {
                names.push("OPENGL_TO_WGPU");
            }
            (Form::Opengl, frustum.opengl_matrix(), convention.clip_from_opengl())
        };

        let stages = state.followed.and_then(|followed| {
            let projected = state.camera.projector(state.options.construction).ok()?(followed.point);
            let eye = projected.eye.extend(1.0);
            let input = pasted.as_ref().map_or(eye, |pasted| pasted.input_from_eye * eye);
            let converted = conversion * (matrix * input);
            let stored = Convention { reversed: is_reversed, ..Api::Wgpu.convention() };
            let depths = [Api::Opengl.convention(), stored].map(|convention| projected.ndc(convention).z);
            let [opengl_depth, wgpu_depth] = depths.map(|depth| without_noise(depth, 1.0));
            let size = eye.truncate().abs().max_element();
            let clean = |vector: DVec4| vector.map(|value| without_noise(value, size)).with_w(vector.w);
            Some(Stages {
                world: state
                    .paste
                    .as_ref()
                    .map_or(followed.point, |paste| paste.model_from_scene.transform_point3(followed.point))
                    .map(|value| without_noise(value, size)),
                eye: clean(eye),
                input: clean(input),
                clip: clean(matrix * input),
                converted: clean(converted),
                ndc: (converted.truncate() / converted.w).map(|value| without_noise(value, 1.0)),
                opengl_depth,
                wgpu_depth,
                pixel: projected.pixel.map(|pixel| pixel.map(|value| without_noise(value, 1e3))),
                clipped_by: projected.clipped_by,
            })
        });
        // Only a difference of the sides can fail to cancel.
        let mut matrix = matrix;
        for column in [&mut matrix.z_axis, &mut matrix.w_axis] {
            column.x = without_noise(column.x, 1.0);
            column.y = without_noise(column.y, 1.0);
        }
        Self { form, matrix, conversion, conversion_names: names, convention, stages }
    }

    /// In eye space.
    pub fn point(&self) -> Option<DVec3> {
        self.stages.as_ref().map(|stages| stages.eye.truncate())
    }
}

/// The user's matrix, which follows the camera as that is changed.
struct Pasted {
    matrix: DMat4,
    convention: Convention,
    /// This leads from OpenGL's eye space to the space that the matrix takes.
    input_from_eye: DMat4,
}

impl Pasted {
    fn new(state: &State) -> Option<Self> {
        let (paste, view) = (state.paste.as_ref()?, state.camera.view);
        let camera = paste.camera()?;
        let (reading, (frustum, pose)) = (camera.reading, paste.placed(camera).ok()?);
        let is_product = reading.shape.pose.is_some();
        let input_from_eye = match is_product {
            true => {
                camera.lens_from_model.unwrap_or_default()
                    * paste.model_from_scene
                    * view.pose.world_from_eye()
            }
            false => reading.opengl_from_eye(),
        };
        // A 2D camera's frustum is upside down itself.
        let convention = Convention {
            y_down: reading.convention.y_down && reading.frustum().is_ok_and(|own| own == frustum),
            ..reading.convention
        };
        let matrix = match view.frustum == frustum && (view.pose == pose || !is_product) {
            true => reading.shape.matrix,
            false => convention.clip_from_opengl() * view.frustum.opengl_matrix() * input_from_eye.inverse(),
        };
        Some(Self { matrix, convention, input_from_eye })
    }
}

/// 0 for what is only the rounding of numbers as large as `scale`.
fn without_noise(value: f64, scale: f64) -> f64 {
    if value.abs() < 1e-13 * scale { 0.0 } else { value }
}
