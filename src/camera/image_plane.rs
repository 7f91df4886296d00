//! Defines the four sides of a frustum separately from its near and far planes, so that moving a plane does not change
//! the picture.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};

use super::Size;
use crate::error::{Result, invalid};
use crate::words::{Exact, comma_separated, rounded};

/// Anticlockwise from the bottom left.
pub const NDC_CORNERS: [DVec2; 4] =
    [DVec2::new(-1.0, -1.0), DVec2::new(1.0, -1.0), DVec2::new(1.0, 1.0), DVec2::new(-1.0, 1.0)];

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Perspective,
    Orthographic,
}

/// A rectangle square to the view axis, in eye space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sides {
    pub left: f64,
    pub right: f64,
    pub bottom: f64,
    pub top: f64,
}

impl Sides {
    pub fn around(centre: DVec2, half: DVec2) -> Self {
        Self::from([centre.x - half.x, centre.x + half.x, centre.y - half.y, centre.y + half.y])
    }

    pub fn centre(self) -> DVec2 {
        DVec2::new(self.right + self.left, self.top + self.bottom) / 2.0
    }

    /// Half the width and half the height; negative where the picture is mirrored.
    pub fn half(self) -> DVec2 {
        DVec2::new(self.right - self.left, self.top - self.bottom) / 2.0
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self::from(self.to_array().map(|side| side * factor))
    }

    pub fn to_array(self) -> [f64; 4] {
        [self.left, self.right, self.bottom, self.top]
    }
}

impl From<[f64; 4]> for Sides {
    fn from([left, right, bottom, top]: [f64; 4]) -> Self {
        Self { left, right, bottom, top }
    }
}

/// OpenCV's K, in pixels, with the centre of the top-left pixel at (0, 0).
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Intrinsics {
    pub fx: f64,
    pub fy: f64,
    pub cx: f64,
    pub cy: f64,
    pub skew: f64,
}

impl Intrinsics {
    /// Converts from a source that puts the centre of the top-left pixel at (`centre`, `centre`).
    pub fn with_centre_from(self, centre: f64) -> Self {
        Self { cx: self.cx - centre, cy: self.cy - centre, ..self }
    }
}

/// The rectangle that the picture shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ImagePlane {
    kind: Kind,
    /// At distance 1: tangents in perspective, scene units in an orthographic camera.
    sides: Sides,
    /// K's skew over fx: how far a point moves left on the image plane for each unit up.
    shear: f64,
}

impl ImagePlane {
    pub fn new(kind: Kind, sides: Sides) -> Result<Self> {
        if !sides.half().is_finite() || !sides.centre().is_finite() {
            return Err(invalid!("the sides {} are not all finite", comma_separated(&sides.to_array())));
        }
        if !sides.half().x.is_normal() {
            return Err(invalid!(
                "left and right are both {}, so the picture has no width",
                Exact(sides.left)
            ));
        }
        if !sides.half().y.is_normal() {
            return Err(invalid!(
                "bottom and top are both {}, so the picture has no height",
                Exact(sides.top)
            ));
        }
        Ok(Self { kind, sides, shear: 0.0 })
    }

    /// `gluPerspective`'s: only the left and right take the aspect.
    pub fn from_fovy(fovy: f64, aspect: f64) -> Result<Self> {
        let top = half_tangent(fovy)?;
        Self::new(Kind::Perspective, Sides::around(DVec2::ZERO, DVec2::new(top * aspect, top)))
    }

    /// The aspect scales the tangent, never the angle.
    pub fn from_fovx(fovx: f64, aspect: f64) -> Result<Self> {
        let right = half_tangent(fovx)?;
        Self::new(Kind::Perspective, Sides::around(DVec2::ZERO, DVec2::new(right, right / aspect)))
    }

    pub fn orthographic(height: f64, aspect: f64) -> Result<Self> {
        if height.is_nan() || height <= 0.0 {
            return Err(invalid!("the height {} is not above 0", Exact(height)));
        }
        Self::new(Kind::Orthographic, Sides::around(DVec2::ZERO, DVec2::new(height * aspect, height) / 2.0))
    }

    pub fn from_intrinsics(Intrinsics { fx, fy, cx, cy, skew }: Intrinsics, size: Size) -> Result<Self> {
        if !(fx > 0.0 && fy > 0.0 && skew.is_finite()) {
            let (fx, fy) = (Exact(fx), Exact(fy));
            return Err(invalid!("the focal lengths are {fx} and {fy}, so this camera is not calibrated"));
        }
        let (width, height) = size.as_vec().into();
        let sides = Sides {
            left: -(cx + 0.5) / fx,
            right: (width - cx - 0.5) / fx,
            bottom: -(height - cy - 0.5) / fy,
            top: (cy + 0.5) / fy,
        };
        Ok(Self::new(Kind::Perspective, sides)?.sheared(skew / fx))
    }

    pub fn sheared(self, shear: f64) -> Self {
        Self { shear, ..self }
    }

    /// Multiplies the focal lengths, and keeps the principal point.
    pub fn zoomed(self, factor: f64) -> Result<Self> {
        Ok(Self::new(self.kind, self.sides.to_array().map(|side| side / factor).into())?.sheared(self.shear))
    }

    pub fn kind(self) -> Kind {
        self.kind
    }

    pub fn sides(self) -> Sides {
        self.sides
    }

    pub fn shear(self) -> f64 {
        self.shear
    }

    pub fn aspect(self) -> f64 {
        (self.sides.half().x / self.sides.half().y).abs()
    }

    pub fn is_centred(self) -> bool {
        (self.sides.centre() / self.sides.half()).abs().max_element() < 1e-12 && self.shear == 0.0
    }

    /// The angle between the bottom and top planes.
    pub fn fovy(self) -> f64 {
        (self.sides.top.atan() - self.sides.bottom.atan()).abs()
    }

    /// The angle between the left and right planes.
    pub fn fovx(self) -> f64 {
        (self.sides.right.atan() - self.sides.left.atan()).abs()
    }

    pub fn intrinsics(self, size: Size) -> Intrinsics {
        let (fx, fy) = (size.as_vec() / (2.0 * self.sides.half())).into();
        Intrinsics {
            fx,
            fy,
            cx: -self.sides.left * fx - 0.5,
            cy: self.sides.top * fy - 0.5,
            skew: self.shear * fx,
        }
    }

    /// Where the four side planes cut the plane at `depth`.
    pub fn sides_at(self, depth: f64) -> Sides {
        match self.kind {
            Kind::Perspective => self.sides.scaled(depth),
            Kind::Orthographic => self.sides,
        }
    }

    /// The eye-space point at `depth` that lands on `ndc`.
    pub fn point_at(self, ndc: DVec2, depth: f64) -> DVec3 {
        let sides = self.sides_at(depth);
        let point = sides.centre() + sides.half() * ndc;
        DVec3::new(point.x + self.shear * point.y, point.y, -depth)
    }

    /// Where a point of the plane at distance 1 lands.
    pub fn ndc_of(self, point: DVec2) -> DVec2 {
        (DVec2::new(point.x - self.shear * point.y, point.y) - self.sides.centre()) / self.sides.half()
    }
}

fn half_tangent(angle: f64) -> Result<f64> {
    if angle > 0.0 && angle < PI {
        Ok((angle / 2.0).tan())
    } else {
        Err(invalid!("the angle {}° is not between 0° and 180°", rounded(angle.to_degrees(), 10)))
    }
}
