//! Resolves ray hits into every output except colour, as the resolve pass of a visibility buffer does.

use glam::{DVec3, UVec2};

use super::frame::Frame;
use super::outputs::{Output, Outputs};
use super::primitive::{Primitive, RaySpace, SurfacePoint};
use super::request::PartsBy;
use super::tiles::Tile;
use crate::bvh::{Hit, Ray};
use crate::camera::{Kind, flip_axes};
use crate::scene::{PlacedInstance, Topology};

/// Holds the data that all the rays of a frame share.
pub struct Resolve<'a> {
    pub instances: &'a [PlacedInstance],
    pub space: RaySpace,
    /// This is the kind of projection, or `None` for rays that do not come from a camera.
    pub camera: Option<Kind>,
    pub outputs: Outputs,
    pub parts_by: PartsBy,
}

/// Holds the hits of one horizontal strip of pixels.
pub struct BandHits<'a, R> {
    pub band: Tile,
    pub ray_of: R,
    /// The hits are in row-major order.
    pub hits: &'a [Hit],
    /// These are the points and lines that lie in front of the hits, each with its pixel.
    pub splats: Vec<(UVec2, SurfacePoint<'a>)>,
}

impl<'a> Resolve<'a> {
    pub fn fill<R: Fn(UVec2) -> Ray>(&self, piece: &mut Frame, seen: &BandHits<'a, R>) {
        let is_parallel = self.camera == Some(Kind::Orthographic);
        // More than 90° from the view axis, depth would be negative, so it is stored as 0.
        let depth = |z: f64| (if is_parallel { -z } else { (-z).max(0.0) }) as f32;
        let range = |point: DVec3| (if is_parallel { -point.z } else { point.length() }) as f32;
        let normal = |ray: &Ray, at: &SurfacePoint| {
            let is_on_ray = is_parallel || at.drawn_as == Topology::Triangles;
            let normal =
                at.normal(&self.space, -(if is_on_ray { ray.direction } else { at.point }).normalize());
            ((if self.camera.is_some() { flip_axes(normal) } else { normal }) + 0.0).as_vec3().to_array()
        };
        let barycentric = |_: &Ray, at: &SurfacePoint| match at.primitive.source().topology {
            Topology::Lines => [0.0; 3],
            _ => at.weights.max(DVec3::ZERO).as_vec3().to_array(),
        };
        let in_world = |_: &Ray, at: &SurfacePoint| at.in_world().to_array();
        let instance = |hit: &Hit| &self.instances[hit.instance()];

        // Most outputs need only the hit. The triangle's vertices are fetched only for the others.
        for output in self.outputs.iter() {
            match output {
                Output::Color => {}
                Output::Depth => {
                    let of_hit = |ray: &Ray, hit: &Hit| depth(hit.distance * ray.direction.z);
                    piece.depth = seen.each(0.0, of_hit, |_, at| depth(at.point.z));
                }
                Output::Range => {
                    let of_hit = |ray: &Ray, hit: &Hit| (hit.distance * ray.direction.length()) as f32;
                    piece.range = seen.each(0.0, of_hit, |_, at| range(at.point));
                }
                Output::Mask => piece.mask = seen.each(0, |_, _| 255, |_, _| 255),
                Output::Ids => {
                    piece.ids = seen.each(
                        0,
                        |_, hit| instance(hit).object_id,
                        |_, at| at.primitive.instance.object_id,
                    )
                }
                Output::Faces => {
                    let of_hit = |_: &Ray, hit: &Hit| (instance(hit).first_face + hit.face()) as i32;
                    piece.faces = seen.each(-1, of_hit, |_, at| at.primitive.face());
                }
                Output::Parts => {
                    let of_hit = |_: &Ray, hit: &Hit| {
                        Primitive::triangle(instance(hit), hit.face()).part(self.parts_by)
                    };
                    piece.parts = seen.each(0, of_hit, |_, at| at.primitive.part(self.parts_by));
                }
                Output::Normal => piece.normal = self.each_point(seen, [0.0; 3], normal),
                Output::Barycentric => piece.barycentric = self.each_point(seen, [0.0; 3], barycentric),
                Output::Xyz => piece.xyz = self.each_point(seen, [f64::NAN; 3], in_world),
            }
        }
        piece.shows_something = !seen.splats.is_empty() || seen.hits.iter().any(Hit::is_some);
    }

    fn each_point<R: Fn(UVec2) -> Ray, T: Copy>(
        &self,
        seen: &BandHits<'a, R>,
        empty: T,
        value: impl Fn(&Ray, &SurfacePoint) -> T,
    ) -> Vec<T> {
        let of_hit = |ray: &Ray, hit: &Hit| {
            value(
                ray,
                &Primitive::triangle(&self.instances[hit.instance()], hit.face()).met_by(ray, &self.space),
            )
        };
        seen.each(empty, of_hit, &value)
    }
}

impl<R: Fn(UVec2) -> Ray> BandHits<'_, R> {
    #[inline]
    fn each<T: Copy>(
        &self,
        empty: T,
        of_hit: impl Fn(&Ray, &Hit) -> T,
        of_splat: impl Fn(&Ray, &SurfacePoint) -> T,
    ) -> Vec<T> {
        let mut values = Vec::with_capacity(self.hits.len());
        for (y, row) in (0..).zip(self.hits.chunks(self.band.size.width() as usize)) {
            values.extend(row.iter().enumerate().map(|(x, hit)| match hit.is_some() {
                true => of_hit(&(self.ray_of)(self.band.corner + UVec2::new(x as u32, y)), hit),
                false => empty,
            }));
        }
        for (pixel, at) in &self.splats {
            values[self.band.index_of(*pixel)] = of_splat(&(self.ray_of)(*pixel), at);
        }
        values
    }
}
