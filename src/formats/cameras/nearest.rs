//! Fits a polynomial distortion model to a lens that a format cannot store.

use glam::{DVec2, DVec3};

use crate::camera::{Distortion, DistortionModel, Intrinsics, Lens, Size, flip_axes};
use crate::error::Result;

/// nerfstudio's k1, k2, k3, k4, p1 and p2.
pub type Coefficients = [f64; 6];

/// Points along each side of the picture at which the two lenses are compared.
const GRID: u32 = 33;
/// nerfstudio's splatting refuses a k4, so the fit has none unless it would be off by more pixels than this.
const GOOD_WITHOUT_K4: f64 = 0.25;
const ROUNDS: usize = 30;

/// A ray on the plane at distance 1, and where a lens without skew must put it.
struct Sample {
    ray: DVec2,
    goal: DVec2,
}

/// The coefficients, and the greatest distance in pixels between their picture and the true one.
pub fn fit(lens: &Lens, size: Size, may_have_k4: bool) -> (Coefficients, f64) {
    let k = lens.image_plane.intrinsics(size);
    let samples = samples(lens, size, k, on_plane);
    let without_k4 = fit_terms(&samples, k, &[0, 1, 2, 4, 5]);
    if !may_have_k4 {
        return without_k4;
    }
    let with_k4 = fit_terms(&samples, k, &[0, 1, 2, 3, 4, 5]);
    if without_k4.1 > GOOD_WITHOUT_K4 && with_k4.1 < 0.9 * without_k4.1 { with_k4 } else { without_k4 }
}

/// The greatest distance in pixels between the true picture and that of `model` with no skew.
pub fn error_of(model: Option<DistortionModel>, lens: &Lens, size: Size) -> f64 {
    let k = lens.image_plane.intrinsics(size);
    let other = model.and_then(|model| Distortion::new(model).ok().flatten());
    let miss = |sample: &Sample| {
        let ray = flip_axes(sample.ray.extend(1.0));
        let landed = other.map_or(Some(ray.truncate()), |other| other.distort(ray))?;
        Some(((landed * DVec2::new(1.0, -1.0) - sample.goal) * DVec2::new(k.fx, k.fy)).length())
    };
    samples(lens, size, k, on_plane).iter().filter_map(miss).fold(0.0, f64::max)
}

/// Returns the nearest lens of OpenCV's fisheye model with no skew, and the greatest distance in pixels between the two pictures.
pub fn fit_fisheye(lens: &Lens, size: Size) -> Result<(Lens, f64)> {
    let image_plane = lens.undistorted()?.sheared(0.0);
    let k = image_plane.intrinsics(size);
    let by_angle =
        |ray: DVec3| Some(ray.truncate().normalize_or_zero() * ray.truncate().length().atan2(ray.z));
    let ([k1, k2, k3, k4, ..], error) = fit_terms(&samples(lens, size, k, by_angle), k, &[0, 1, 2, 3]);
    Ok((
        Lens { image_plane, distortion: Distortion::new(DistortionModel::Fisheye([k1, k2, k3, k4]))? },
        error,
    ))
}

fn on_plane(ray: DVec3) -> Option<DVec2> {
    (ray.z > 0.0).then(|| ray.truncate() / ray.z)
}

/// `domain` takes a ray to the point that the polynomial bends.
fn samples(lens: &Lens, size: Size, k: Intrinsics, domain: fn(DVec3) -> Option<DVec2>) -> Vec<Sample> {
    let sample = |index: u32| {
        let fraction = DVec2::new((index % GRID).into(), (index / GRID).into()) / f64::from(GRID - 1);
        let pixel = fraction * (size.as_vec() - 1.0);
        let ray = flip_axes(lens.ray(size.ndc_from_pixel(pixel))?);
        let goal = (pixel - DVec2::new(k.cx, k.cy)) / DVec2::new(k.fx, k.fy);
        Some(Sample { ray: domain(ray)?, goal })
    };
    (0..GRID * GRID).filter_map(sample).collect()
}

/// How far each coefficient moves a ray. The model is linear in them.
fn terms(DVec2 { x, y }: DVec2) -> [DVec2; 6] {
    let (ray, r2) = (DVec2::new(x, y), x * x + y * y);
    let [k1, k2, k3, k4] = [1, 2, 3, 4].map(|power| ray * r2.powi(power));
    [k1, k2, k3, k4, DVec2::new(2.0 * x * y, r2 + 2.0 * y * y), DVec2::new(r2 + 2.0 * x * x, 2.0 * x * y)]
}

/// Lawson's method: least squares again and again, with more weight where the miss was larger, tends
/// to the fit whose worst miss is least.
fn fit_terms(samples: &[Sample], k: Intrinsics, used: &[usize]) -> (Coefficients, f64) {
    let miss = |sample: &Sample, coefficients: &Coefficients| {
        let moved: DVec2 =
            terms(sample.ray).iter().zip(coefficients).map(|(term, factor)| *term * *factor).sum();
        ((sample.ray + moved - sample.goal) * DVec2::new(k.fx, k.fy)).length()
    };
    let worst = |coefficients: &Coefficients| {
        samples.iter().map(|sample| miss(sample, coefficients)).fold(0.0, f64::max)
    };
    let (mut weights, mut best) = (vec![1.0; samples.len()], ([0.0; 6], worst(&[0.0; 6])));
    for _ in 0..ROUNDS {
        let coefficients = least_squares(samples, &weights, used);
        let error = worst(&coefficients);
        if !coefficients.iter().all(|coefficient| coefficient.is_finite()) || error == 0.0 {
            break;
        }
        if error < best.1 {
            best = (coefficients, error);
        }
        for (weight, sample) in weights.iter_mut().zip(samples) {
            *weight *= miss(sample, &coefficients) / error;
        }
    }
    best
}

/// By the normal equations. They are positive definite, so elimination needs no pivots.
fn least_squares(samples: &[Sample], weights: &[f64], used: &[usize]) -> Coefficients {
    let count = used.len();
    let mut rows = vec![vec![0.0; count + 1]; count];
    for (sample, weight) in samples.iter().zip(weights) {
        let terms = terms(sample.ray);
        for (row, &own) in rows.iter_mut().zip(used) {
            let others = used.iter().map(|&other| terms[other]).chain([sample.goal - sample.ray]);
            for (entry, other) in row.iter_mut().zip(others) {
                *entry += weight * terms[own].dot(other);
            }
        }
    }
    for pivot in 0..count {
        let pivot_row = rows[pivot].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|&(index, _)| index != pivot) {
            let factor = row[pivot] / pivot_row[pivot];
            for (entry, above) in row.iter_mut().zip(&pivot_row) {
                *entry -= factor * above;
            }
        }
    }
    let mut coefficients = [0.0; 6];
    for (index, &place) in used.iter().enumerate() {
        coefficients[place] = rows[index][count] / rows[index][index];
    }
    coefficients
}
