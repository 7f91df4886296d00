//! Splats points and lines on the CPU, to find the nearest one at each pixel. Every output except colour uses this.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use glam::{DVec2, DVec3, UVec2};
use rayon::prelude::*;

use super::frame::zeroed;
use super::primitive::{Primitive, RaySpace, SurfacePoint};
use super::projector::{Projector, SegmentEnd};
use crate::bvh::Ray;
use crate::camera::{Camera, Size};
use crate::error::{Result, unable};
use crate::gpu::{DrawOptions, Style};
use crate::scene::{PlacedInstance, Topology};

/// One thread takes at least this many corners at a time.
const SHARE: usize = 4096;

/// Describes a group that is drawn as points or lines. Each of its corners is a point, or the start of a line.
struct Batch {
    /// Corners are numbered consecutively across all batches, and this is the number of the batch's first.
    first_corner: u32,
    instance: usize,
    group: usize,
}

pub struct Splats {
    size: Size,
    style: Style,
    batches: Vec<Batch>,
    /// Each pixel holds a key that is greater for a nearer primitive, and then for an earlier one. An empty pixel
    /// holds 0.
    keys: Vec<AtomicU64>,
}

impl Splats {
    /// Returns `None` if nothing is drawn as points or lines.
    pub fn new(
        instances: &[PlacedInstance],
        camera: &Camera,
        space: &RaySpace,
        options: DrawOptions,
    ) -> Result<Option<Self>> {
        let (mut batches, mut first_corner) = (Vec::new(), 0_u32);
        for (instance, placed) in instances.iter().enumerate() {
            for (group, own) in placed.geometry.groups().iter().enumerate() {
                if options.style.topology_of(own.topology) != Topology::Triangles {
                    batches.push(Batch { first_corner, instance, group });
                    first_corner = first_corner.checked_add(own.indices.len() as u32).ok_or_else(|| {
                        unable!("the scene has over 4 billion corners to draw as points and lines")
                    })?;
                }
            }
        }
        if batches.is_empty() {
            return Ok(None);
        }
        let size = camera.view.size;
        let (splats, projector) =
            (Self { size, style: options.style, batches, keys: zeroed(size)? }, Projector::new(camera));
        let draw = |batch: &Batch| splats.draw(batch, &instances[batch.instance], &projector, space, options);
        splats.batches.par_iter().for_each(draw);
        Ok(Some(splats))
    }

    /// Returns the position on the pixel's point or line that is closest to `ray`.
    #[inline]
    pub fn at<'a>(
        &self,
        pixel: UVec2,
        ray: &Ray,
        instances: &'a [PlacedInstance],
        space: &RaySpace,
    ) -> Option<SurfacePoint<'a>> {
        let key = self.keys[pixel.y as usize * self.size.width() as usize + pixel.x as usize].load(Relaxed);
        if key == 0 || ray.direction.is_nan() {
            return None;
        }
        let corner = !(key as u32);
        let batch = &self.batches[self.batches.partition_point(|batch| batch.first_corner <= corner) - 1];
        let (instance, corner) = (&instances[batch.instance], (corner - batch.first_corner) as usize);
        let topology = instance.geometry.groups()[batch.group].topology;
        let primitive = Primitive { instance, group: batch.group, number: corner / topology.corners() };
        Some(primitive.closest_to(ray, space, corner % topology.corners(), self.style.topology_of(topology)))
    }

    fn draw(
        &self,
        batch: &Batch,
        instance: &PlacedInstance,
        projector: &Projector,
        space: &RaySpace,
        options: DrawOptions,
    ) {
        let (group, positions) = instance.geometry.group_and_positions(batch.group);
        let (cutout, eye_from_geometry) =
            (&instance.geometry.connectivity().cutouts()[batch.group], space.matrix_for(instance));
        let in_eye_space = |corner: usize| {
            eye_from_geometry.transform_point3(positions.get(group.vertex_of(group.indices[corner])))
        };
        let (corners, drawn_as) = (group.topology.corners(), self.style.topology_of(group.topology));
        let hits_clear_texels = options.shading.rules().hits_clear_texels;

        (0..group.indices.len()).into_par_iter().with_min_len(SHARE).for_each(|corner| {
            let (own, eye) = (corner % corners, in_eye_space(corner));
            let next = (own + 1) % 3;
            let is_solid = |share: f64| {
                let weights = || DVec3::AXES[own].lerp(DVec3::AXES[next], share);
                cutout.as_ref().is_none_or(|cutout| {
                    cutout.is_solid(group, corner / corners, weights(), hits_clear_texels)
                })
            };
            let key =
                |eye: DVec3| key_of(projector.plane_shape.distance(eye), batch.first_corner + corner as u32);
            if drawn_as == Topology::Points {
                // A missing point of a scan has coordinates that are not finite.
                if eye.is_finite() && is_solid(0.0) {
                    let size = f64::from(options.point_size);
                    projector.point(eye, size, |top_left| self.fill_square(top_left, size, key(eye)));
                }
            } else if corners == 3 || own == 0 {
                projector.line([eye, in_eye_space(corner - own + next)], &mut |piece: [SegmentEnd; 2]| {
                    self.for_each_pixel_of(piece.map(|end| end.place), |index, share| {
                        let ([from, to], share) = (piece, projector.undo_perspective(&piece, share));
                        if is_solid(from.share + share * (to.share - from.share)) {
                            self.offer(index, key(from.eye.lerp(to.eye, share)));
                        }
                    });
                });
            }
        });
    }

    #[inline]
    fn fill_square(&self, top_left: DVec2, size: f64, key: u64) {
        let (first, end) =
            (top_left.as_uvec2(), (top_left + (size - 0.5).ceil()).as_uvec2().min(self.size.as_uvec()));
        for y in first.y..end.y {
            (first.x..end.x)
                .for_each(|x| self.offer(y as usize * self.size.width() as usize + x as usize, key));
        }
    }

    /// Visits the pixels whose centres lie in a rectangle one pixel wide round the line, which is how Vulkan draws
    /// lines. Each comes with its position along the line, from 0 to 1.
    fn for_each_pixel_of(&self, [from, to]: [DVec2; 2], mut visit: impl FnMut(usize, f64)) {
        let (step, picture) = (to - from, self.size.as_vec());
        let major = usize::from(step.y.abs() > step.x.abs());
        let (minor, half_width) = (1 - major, 0.5 * step.length() / step[major].abs());
        let centres_between = |low: f64, high: f64, axis: usize| {
            (low - 0.5).ceil() as u32..(high - 0.5).ceil().min(picture[axis]) as u32
        };
        for along in centres_between(from.min(to)[major] - 0.5, from.max(to)[major] + 0.5, major) {
            let middle = from[minor] + (f64::from(along) + 0.5 - from[major]) / step[major] * step[minor];
            for across in centres_between(middle - half_width, middle + half_width, minor) {
                let pixel = if major == 0 { UVec2::new(along, across) } else { UVec2::new(across, along) };
                let share = (pixel.as_dvec2() + 0.5 - from).dot(step) / step.length_squared();
                if (0.0..=1.0).contains(&share) {
                    visit(pixel.y as usize * self.size.width() as usize + pixel.x as usize, share);
                }
            }
        }
    }

    #[inline]
    fn offer(&self, index: usize, key: u64) {
        // Reading first saves most of the writes, which would make the threads wait for each other.
        if self.keys[index].load(Relaxed) < key {
            self.keys[index].fetch_max(key, Relaxed);
        }
    }
}

#[inline]
fn key_of(distance: f64, corner: u32) -> u64 {
    // Builds a key that is greater for a smaller distance. The bits of an f32 grow with its magnitude, so for a
    // positive one, all bits except the sign are inverted.
    let bits = (distance as f32).to_bits();
    let nearness = if bits >> 31 == 0 { bits ^ (u32::MAX >> 1) } else { bits };
    u64::from(nearness) << 32 | u64::from(!corner)
}
