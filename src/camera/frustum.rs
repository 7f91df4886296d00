//! Defines a frustum, and builds OpenGL's projection matrix from it.

use glam::{DMat4, DVec2, DVec3, DVec4};

use super::{ImagePlane, Kind, NDC_CORNERS, Sides, from_rows};
use crate::error::{Result, invalid};
use crate::words::Exact;

/// The volume that a camera sees. Near is always in front of far.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frustum {
    image_plane: ImagePlane,
    near: f64,
    far: f64,
    /// This is the third row of OpenGL's matrix, where that tilts the planes. `near` and `far` then enclose them.
    oblique: Option<DVec4>,
}

impl Frustum {
    /// `near` and `far` are distances along the view axis. In perspective, `far` may be infinite.
    pub fn new(image_plane: ImagePlane, near: f64, far: f64) -> Result<Self> {
        check_planes(image_plane.kind(), near, far)?;
        let frustum = Self { image_plane, near, far, oblique: None };
        if !frustum.opengl_matrix().is_finite() {
            return Err(invalid!("with near {} and far {} the matrix overflows", Exact(near), Exact(far)));
        }
        Ok(frustum)
    }

    /// Makes a perspective frustum with an oblique near plane, as a mirror or a portal has (Lengyel, 2005).
    /// `depth_row` is the third row of its OpenGL matrix.
    pub fn oblique(image_plane: ImagePlane, depth_row: DVec4) -> Result<Self> {
        let corners = NDC_CORNERS.map(|corner| oblique_planes(depth_row, image_plane.point_at(corner, 1.0)));
        let (near, far) =
            corners.into_iter().fold((f64::INFINITY, 0.0), |all, own| (own.0.min(all.0), own.1.max(all.1)));
        if image_plane.kind() != Kind::Perspective || near.is_infinite() {
            return Err(invalid!("the oblique near plane clips the whole picture"));
        }
        Ok(Self { oblique: Some(depth_row), ..Self::new(image_plane, near, far)? })
    }

    /// Undoes [`Frustum::opengl_matrix`], for an exact matrix that is known to be OpenGL's. `explain` handles rounded
    /// matrices of unknown convention.
    pub fn from_opengl_matrix(matrix: DMat4) -> Result<Self> {
        let kind = if matrix.z_axis.w == 0.0 { Kind::Orthographic } else { Kind::Perspective };
        let matrix = matrix / (matrix.w_axis.w - matrix.z_axis.w);
        let (zoom, scale, offset) =
            (DVec2::new(matrix.x_axis.x, matrix.y_axis.y), matrix.z_axis.z, matrix.w_axis.z);
        let (shift, near, far) = match kind {
            Kind::Perspective => (matrix.z_axis, offset / (scale - 1.0), -offset / (-scale - 1.0).max(0.0)),
            Kind::Orthographic => (-matrix.w_axis, (offset + 1.0) / scale, (offset - 1.0) / scale),
        };
        let sides = Sides::around(shift.truncate().truncate() / zoom, zoom.recip());
        let frustum = ImagePlane::new(kind, sides)
            .and_then(|image_plane| Self::new(image_plane.sheared(-matrix.y_axis.x / zoom.x), near, far));
        frustum.ok().filter(|frustum| frustum.opengl_matrix().abs_diff_eq(matrix, 1e-6)).ok_or_else(|| {
            invalid!(
                "the projection matrix is neither glFrustum's nor glOrtho's; nearfar.explain says what it is"
            )
        })
    }

    /// Returns the frustum with the same planes for a part of the picture.
    pub fn cropped(self, image_plane: ImagePlane) -> Result<Self> {
        Ok(Self { oblique: self.oblique, ..Self::new(image_plane, self.near, self.far)? })
    }

    pub fn depth_row(&self) -> Option<DVec4> {
        self.oblique
    }

    pub fn is_oblique(&self) -> bool {
        self.oblique.is_some()
    }

    /// Returns the depths at which the ray through a point of eye space crosses the near and the far plane. Each is
    /// infinite if the ray never does.
    #[inline]
    pub fn planes_towards(&self, point: DVec3) -> (f64, f64) {
        match self.oblique {
            Some(depth_row) if point.z < 0.0 => oblique_planes(depth_row, point),
            _ => (self.near, self.far),
        }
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
        if let Some(depth_row) = self.oblique {
            (0..4).for_each(|column| matrix.col_mut(column).z = depth_row[column]);
        }
        matrix
    }
}

/// Along a ray, NDC depth is `at_infinity + depth_row.w / depth`. The planes are where that is -1 and 1.
fn oblique_planes(depth_row: DVec4, towards: DVec3) -> (f64, f64) {
    let at_infinity = depth_row.truncate().dot(towards) / -towards.z;
    let depth_at =
        |ndc: f64| if at_infinity > ndc { depth_row.w / (ndc - at_infinity) } else { f64::INFINITY };
    (depth_at(-1.0), depth_at(1.0))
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
