//! OpenGL's projection matrix.

use glam::DMat4;

use super::{ImagePlane, Kind, Sides, from_rows};
use crate::error::{Result, invalid};
use crate::words::Exact;

/// The volume that a camera sees. Near is always in front of far.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frustum {
    image_plane: ImagePlane,
    near: f64,
    far: f64,
}

impl Frustum {
    /// `near` and `far` are distances along the view axis. In perspective, `far` may be infinite.
    pub fn new(image_plane: ImagePlane, near: f64, far: f64) -> Result<Self> {
        check_planes(image_plane.kind(), near, far)?;
        let frustum = Self { image_plane, near, far };
        if !frustum.opengl_matrix().is_finite() {
            return Err(invalid!("with near {} and far {} the matrix overflows", Exact(near), Exact(far)));
        }
        Ok(frustum)
    }

    pub fn image_plane(&self) -> ImagePlane {
        self.image_plane
    }

    pub fn kind(&self) -> Kind {
        self.image_plane.kind()
    }

    pub fn near(&self) -> f64 {
        self.near
    }

    pub fn far(&self) -> f64 {
        self.far
    }

    /// `glFrustum`'s l, r, b and t.
    pub fn near_sides(&self) -> Sides {
        self.image_plane.sides_at(self.near)
    }

    /// `glFrustum`'s or `glOrtho`'s matrix: from eye space to the clip space whose NDC is [-1, 1]³.
    #[rustfmt::skip]
    pub fn opengl_matrix(&self) -> DMat4 {
        let Sides { left: l, right: r, bottom: b, top: t } = self.near_sides();
        let (n, f) = (self.near, self.far);
        let mut matrix = match self.kind() {
            Kind::Perspective => {
                let (depth_scale, depth_offset) = if f.is_finite() {
                    (-(f + n) / (f - n), -2.0 * f * n / (f - n))
                } else {
                    (-1.0, -2.0 * n)
                };
                from_rows([
                    [2.0 * n / (r - l), 0.0,               (r + l) / (r - l), 0.0],
                    [0.0,               2.0 * n / (t - b), (t + b) / (t - b), 0.0],
                    [0.0,               0.0,               depth_scale,       depth_offset],
                    [0.0,               0.0,               -1.0,              0.0],
                ])
            }
            Kind::Orthographic => from_rows([
                [2.0 / (r - l), 0.0,           0.0,            -(r + l) / (r - l)],
                [0.0,           2.0 / (t - b), 0.0,            -(t + b) / (t - b)],
                [0.0,           0.0,           -2.0 / (f - n), -(f + n) / (f - n)],
                [0.0,           0.0,           0.0,            1.0],
            ]),
        };
        matrix.y_axis.x -= self.image_plane.shear() * matrix.x_axis.x;
        matrix
    }
}

fn check_planes(kind: Kind, near: f64, far: f64) -> Result<()> {
    let (n, f) = (Exact(near), Exact(far));
    if !near.is_finite() || far.is_nan() {
        Err(invalid!("near {n} and far {f} are not both distances"))
    } else if kind == Kind::Perspective && near <= 0.0 {
        Err(invalid!("near {n} is not in front of the eye; in perspective it must be above 0"))
    } else if near >= far {
        Err(invalid!("near {n} is not in front of far {f}"))
    } else if kind == Kind::Orthographic && far.is_infinite() {
        Err(invalid!("far is {f}, but an orthographic camera needs a finite far plane"))
    } else {
        Ok(())
    }
}
