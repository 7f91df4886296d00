//! Holds the formulas of each lens model. They use OpenCV's axes, as their coefficients do.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DMat3, DVec2, DVec3};

use crate::error::{Result, invalid};

/// The resolution to which the angle where a lens folds is found.
pub(super) const ANGLE_STEP: f64 = 0.125_f64.to_radians();

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum DistortionModel {
    Opencv {
        /// k1 k2 p1 p2 k3 k4 k5 k6 s1 s2 s3 s4 τx τy
        coefficients: [f64; 14],
        /// The factor of r⁸, which nerfstudio calls k4 and OpenCV lacks.
        r8: f64,
    },
    /// OpenCV's fisheye: k1 to k4.
    Fisheye([f64; 4]),
    /// The image plane holds longitude and latitude.
    Equirectangular,
    /// ξ and α of Usenko, Demmel and Cremers, 2018.
    DoubleSphere([f64; 2]),
    /// α and β of the enhanced unified model of Khomutenko, Garcia and Martinet, 2016.
    Eucm([f64; 2]),
    /// ξ of Mei and Rives, 2007, and then OpenCV's k1 k2 p1 p2 k3.
    Mei([f64; 6]),
    /// COLMAP's `THIN_PRISM_FISHEYE`: k1 k2 p1 p2 k3 k4 sx1 sy1.
    ThinPrismFisheye([f64; 8]),
    /// COLMAP's `RAD_TAN_THIN_PRISM_FISHEYE`, which Aria calls Fisheye624: k0 to k5, p0 p1, and s0 to s3.
    RadTanThinPrismFisheye([f64; 12]),
}

/// A flag's or a keyword's name, such as `double-sphere`, with its numbers.
pub type LensSetting = (&'static str, Vec<f64>);

impl DistortionModel {
    /// Coefficients in OpenCV's order; those left off the end are 0.
    pub fn opencv(given: &[f64]) -> Result<Self> {
        if ![4, 5, 8, 12, 14].contains(&given.len()) {
            return Err(invalid!("OpenCV's model has 4, 5, 8, 12 or 14 coefficients, not {}", given.len()));
        }
        let mut coefficients = [0.0; 14];
        coefficients[..given.len()].copy_from_slice(given);
        Ok(Self::Opencv { coefficients, r8: 0.0 })
    }

    /// The factors of r² to r⁸, and OpenCV's p1 and p2.
    pub fn polynomial([k1, k2, k3, r8]: [f64; 4], [p1, p2]: [f64; 2]) -> Self {
        let mut coefficients = [0.0; 14];
        coefficients[..5].copy_from_slice(&[k1, k2, p1, p2, k3]);
        Self::Opencv { coefficients, r8 }
    }

    /// These are the names of the settings that give a model.
    pub const SETTINGS: [&str; 6] =
        ["distortion", "fisheye", "double-sphere", "eucm", "mei", "thin-prism-fisheye"];

    pub fn fisheye(given: &[f64]) -> Result<Self> {
        exactly("a fisheye", given).map(Self::Fisheye)
    }

    pub fn mei(xi: f64, given: &[f64]) -> Result<Self> {
        if given.iter().skip(5).any(|&extra| extra != 0.0) || ![0, 4, 5, 8, 12, 14].contains(&given.len()) {
            return Err(invalid!("Mei's model has 4 or 5 distortion coefficients, not {}", given.len()));
        }
        Ok(Self::Mei(std::array::from_fn(|at| {
            if at == 0 { xi } else { given.get(at - 1).copied().unwrap_or(0.0) }
        })))
    }

    /// Returns the model that some settings give, or `None` if there are none.
    pub fn from_settings(settings: &[LensSetting]) -> Result<Option<Self>> {
        let (name, model) = match settings {
            [] => return Ok(None),
            [(name @ "distortion", given)] => (name, Self::opencv(given)),
            [(name @ "fisheye", given)] => (name, Self::fisheye(given)),
            [(name @ "double-sphere", given)] => {
                (name, exactly("a double sphere", given).map(Self::DoubleSphere))
            }
            [(name @ "eucm", given)] => (name, exactly("EUCM", given).map(Self::Eucm)),
            [(name @ "mei", xi)] => (name, exactly("Mei's mirror", xi).and_then(|[xi]| Self::mei(xi, &[]))),
            [("distortion", given), (name @ "mei", xi)] => {
                (name, exactly("Mei's mirror", xi).and_then(|[xi]| Self::mei(xi, given)))
            }
            [(name @ "thin-prism-fisheye", given)] if given.len() == 12 => {
                (name, exactly("", given).map(Self::RadTanThinPrismFisheye))
            }
            [(name @ "thin-prism-fisheye", given)] => {
                (name, exactly("a thin-prism fisheye", given).map(Self::ThinPrismFisheye))
            }
            [(name, _)] => return Err(invalid!("there is no lens model ‹{name}›")),
            [(first, _), (second, _), ..] => {
                return Err(invalid!("a lens has ‹{first}› or ‹{second}›, and not both"));
            }
        };
        let checked = model.and_then(|model| model.check().map(|()| Some(model)));
        checked.map_err(|error| error.in_argument(format_args!("‹{name}›")))
    }

    /// Undoes [`DistortionModel::from_settings`]. A panorama has none.
    pub fn settings(&self) -> Vec<LensSetting> {
        let name = match *self {
            Self::Equirectangular => return Vec::new(),
            Self::Mei([xi, 0.0, 0.0, 0.0, 0.0, 0.0]) => return vec![("mei", vec![xi])],
            Self::Mei([xi, rest @ .., 0.0]) => return vec![("distortion", rest.into()), ("mei", vec![xi])],
            Self::Mei([xi, rest @ ..]) => return vec![("distortion", rest.into()), ("mei", vec![xi])],
            Self::Opencv { .. } => "distortion",
            Self::Fisheye(_) => "fisheye",
            Self::DoubleSphere(_) => "double-sphere",
            Self::Eucm(_) => "eucm",
            Self::ThinPrismFisheye(_) | Self::RadTanThinPrismFisheye(_) => "thin-prism-fisheye",
        };
        vec![(name, self.coefficients().into())]
    }

    pub(super) fn check(&self) -> Result<()> {
        let is_share = |alpha: f64| (0.0..=1.0).contains(&alpha);
        match *self {
            _ if !self.coefficients().iter().all(|own| own.is_finite()) => {
                Err(invalid!("the distortion coefficients are not all finite"))
            }
            Self::Opencv { r8, .. } if !r8.is_finite() => {
                Err(invalid!("the distortion coefficients are not all finite"))
            }
            Self::DoubleSphere([xi, alpha]) if !is_share(alpha) || xi <= -1.0 => {
                Err(invalid!("a double sphere has xi above -1 and alpha from 0 to 1, not {xi} and {alpha}"))
            }
            Self::Eucm([alpha, beta]) if !is_share(alpha) || beta <= 0.0 => {
                Err(invalid!("EUCM has alpha from 0 to 1 and beta above 0, not {alpha} and {beta}"))
            }
            Self::Mei([xi, ..]) if xi <= -1.0 => Err(invalid!("Mei's model has xi above -1, not {xi}")),
            _ => Ok(()),
        }
    }

    /// Says whether it is a fisheye of any kind. Such a model works on angles, and may see behind itself.
    pub fn is_fisheye(&self) -> bool {
        match self {
            Self::Opencv { .. } | Self::Equirectangular => false,
            Self::Fisheye(_)
            | Self::DoubleSphere(_)
            | Self::Eucm(_)
            | Self::Mei(_)
            | Self::ThinPrismFisheye(_)
            | Self::RadTanThinPrismFisheye(_) => true,
        }
    }

    /// Returns what the focal lengths must be multiplied by, for the pinhole that has the same picture near the axis.
    pub fn magnification(&self) -> f64 {
        match *self {
            Self::DoubleSphere([xi, _]) | Self::Mei([xi, ..]) => 1.0 / (1.0 + xi),
            Self::Opencv { .. }
            | Self::Equirectangular
            | Self::Fisheye(_)
            | Self::Eucm(_)
            | Self::ThinPrismFisheye(_)
            | Self::RadTanThinPrismFisheye(_) => 1.0,
        }
    }

    /// Returns the model's numbers. OpenCV's are in the shortest form that OpenCV takes.
    pub fn coefficients(&self) -> &[f64] {
        match self {
            Self::Equirectangular => &[],
            Self::Fisheye(coefficients) => coefficients,
            Self::DoubleSphere(coefficients) | Self::Eucm(coefficients) => coefficients,
            Self::Mei(coefficients) => coefficients,
            Self::ThinPrismFisheye(coefficients) => coefficients,
            Self::RadTanThinPrismFisheye(coefficients) => coefficients,
            Self::Opencv { coefficients, .. } => {
                let enough = [4, 5, 8, 12].into_iter().find(|&n| coefficients[n..].iter().all(|&c| c == 0.0));
                &coefficients[..enough.unwrap_or(14)]
            }
        }
    }

    /// Applies the model's formula. `point` is (x/z, y/z). For a fisheye, it is instead the angle from the axis, times the
    /// unit direction round the axis.
    pub(super) fn distort(&self, point: DVec2) -> DVec2 {
        let r2 = point.length_squared();
        match *self {
            Self::Equirectangular => point,
            Self::Fisheye([k1, k2, k3, k4]) => point * (1.0 + r2 * (k1 + r2 * (k2 + r2 * (k3 + r2 * k4)))),
            Self::Opencv { coefficients: [k1, k2, p1, p2, k3, k4, k5, k6, s1, s2, s3, s4, ..], r8 } => {
                let radial = (1.0 + r2 * (k1 + r2 * (k2 + r2 * (k3 + r2 * r8))))
                    / (1.0 + r2 * (k4 + r2 * (k5 + r2 * k6)));
                point * radial + tangential(point, p1, p2) + r2 * DVec2::new(s1 + s2 * r2, s3 + s4 * r2)
            }
            Self::DoubleSphere([xi, alpha]) => {
                on_sphere(point, |sin, cos| alpha * sin.hypot(xi + cos) + (1.0 - alpha) * (xi + cos))
            }
            Self::Eucm([alpha, beta]) => on_sphere(point, |sin, cos| {
                alpha * (beta * sin * sin + cos * cos).sqrt() + (1.0 - alpha) * cos
            }),
            Self::Mei([xi, k1, k2, p1, p2, k3]) => {
                let point = on_sphere(point, |_, cos| xi + cos);
                point * radial(point, &[k1, k2, k3]) + tangential(point, p1, p2)
            }
            Self::ThinPrismFisheye([k1, k2, p1, p2, k3, k4, sx1, sy1]) => {
                point * radial(point, &[k1, k2, k3, k4])
                    + tangential(point, p1, p2)
                    + r2 * DVec2::new(sx1, sy1)
            }
            Self::RadTanThinPrismFisheye([ref k @ .., p0, p1, s0, s1, s2, s3]) => {
                let point = point * radial(point, k);
                let r2 = point.length_squared();
                point + tangential(point, p1, p0) + r2 * DVec2::new(s0 + s1 * r2, s2 + s3 * r2)
            }
        }
    }

    /// The homography of a tilted sensor.
    pub(super) fn tilt(&self) -> Option<DMat3> {
        let Self::Opencv { coefficients: [.., tau_x, tau_y], .. } = *self else { return None };
        (tau_x != 0.0 || tau_y != 0.0).then(|| {
            let rotation = DMat3::from_rotation_y(-tau_y) * DMat3::from_rotation_x(-tau_x);
            let axis = rotation.z_axis;
            DMat3::from_cols(DVec3::X * axis.z, DVec3::Y * axis.z, DVec3::new(-axis.x, -axis.y, 1.0))
                * rotation
        })
    }

    /// Returns the length of `distort`'s argument up to which wider rays still land further from the centre.
    pub(super) fn valid_radius(&self) -> f64 {
        let (widest, directions, radius_at): (f64, u32, fn(f64) -> f64) = match *self {
            Self::Equirectangular => return f64::INFINITY,
            Self::Fisheye(_) | Self::Eucm(_) => (PI, 1, |angle| angle),
            // The paper's bound is a little inside the fold.
            Self::DoubleSphere([xi, alpha]) => {
                let w1 = (alpha / (1.0 - alpha)).min((1.0 - alpha) / alpha);
                ((-(w1 + xi) / (2.0 * w1 * xi + xi * xi + 1.0).sqrt()).clamp(-1.0, 1.0).acos(), 1, |angle| {
                    angle
                })
            }
            Self::Mei(_) | Self::ThinPrismFisheye(_) | Self::RadTanThinPrismFisheye(_) => {
                (PI, 8, |angle| angle)
            }
            Self::Opencv { .. } => (FRAC_PI_2 - ANGLE_STEP, 8, f64::tan),
        };
        let directions: Vec<_> =
            (0..directions).map(|i| DVec2::from_angle(TAU * f64::from(i) / f64::from(directions))).collect();
        let mut reached = vec![0.0; directions.len()];
        for step in 1..=(widest / ANGLE_STEP) as u32 {
            let radius = radius_at(f64::from(step) * ANGLE_STEP);
            for (&direction, reached) in directions.iter().zip(&mut reached) {
                let outward = self.distort(direction * radius).dot(direction);
                if outward.is_nan() || outward <= *reached {
                    return radius_at(f64::from(step - 1) * ANGLE_STEP);
                }
                *reached = outward;
            }
        }
        radius_at(widest)
    }
}

fn exactly<const N: usize>(what: &str, given: &[f64]) -> Result<[f64; N]> {
    given
        .try_into()
        .map_err(|_| invalid!("{what} has {}, not {}", crate::words::counted(N, "coefficient"), given.len()))
}

/// Returns 1 plus the factors times r², r⁴ and so on.
fn radial(point: DVec2, factors: &[f64]) -> f64 {
    1.0 + factors.iter().rev().fold(0.0, |sum, factor| (sum + factor) * point.length_squared())
}

fn tangential(DVec2 { x, y }: DVec2, p1: f64, p2: f64) -> DVec2 {
    let r2 = x * x + y * y;
    DVec2::new(2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x), p1 * (r2 + 2.0 * y * y) + 2.0 * p2 * x * y)
}

/// Divides a unit ray's x and y by a function of the sine and the cosine of its angle off the axis.
fn on_sphere(point: DVec2, denominator: impl Fn(f64, f64) -> f64) -> DVec2 {
    let (sin, cos) = point.length().sin_cos();
    let divisor = denominator(sin, cos);
    if divisor > 0.0 { point.normalize_or_zero() * sin / divisor } else { DVec2::NAN }
}
