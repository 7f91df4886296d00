//! Applies lens distortion to points and lines before their colour is drawn. If they were resampled as surfaces are,
//! they would change width and move to other pixels.
//!
//! The distorted vertices lie in a space whose x and -y are pixel coordinates, and whose depth is the distance from
//! the eye. An orthographic view of that space draws them with the usual pipelines.

use std::sync::Arc;

use glam::{DMat4, DVec2, DVec3, Vec3};

use super::projector::Projector;
use crate::camera::{Axes, Camera, Frustum, ImagePlane, Kind, Pose, View};
use crate::error::Result;
use crate::gpu::DrawOptions;
use crate::scene::{Blend, Bounds, Chunk, Draw, Topology};

/// Holds a vertex's position, and the two original vertices and the weight that its attributes are interpolated from.
type DistortedVertex = (Vec3, [u32; 2], f32);

pub struct DistortedDraws {
    pub view: View,
    /// There is one chunk for each of the original draws.
    chunks: Vec<Arc<Chunk>>,
}

impl DistortedDraws {
    pub fn new(draws: &[Draw], camera: &Camera, options: DrawOptions) -> Result<Self> {
        let (size, eye_from_world) = (camera.view.size, camera.view.pose.eye_from_world());
        let reach = |draw: &Draw| {
            draw.object.bounds().corners().map(|corner| eye_from_world.transform_point3(corner).length())
        };
        let furthest = 1.01 * draws.iter().flat_map(reach).fold(f64::MIN_POSITIVE, f64::max);
        let position =
            |eye: DVec3, place: DVec2| DVec3::new(place.x, -place.y, -eye.length() / furthest).as_vec3();
        let (projector, point_size) = (Projector::new(camera), f64::from(options.point_size));

        let distort = |draw: &Draw| {
            let (chunk, eye_from_chunk) = (draw.chunk, eye_from_world * draw.world_from_chunk);
            let in_eye_space =
                |vertex: u32| eye_from_chunk.transform_point3(chunk.positions[vertex as usize].as_dvec3());
            let (topology, mut distorted) =
                (options.style.topology_of(chunk.topology), Vec::<DistortedVertex>::new());
            let lines = match (topology, chunk.topology) {
                (Topology::Points, _) => Vec::new(),
                (_, Topology::Triangles) => chunk.edges(),
                _ => chunk.indices.as_chunks().0.to_vec(),
            };
            for ends in lines {
                projector.line(ends.map(in_eye_space), &mut |piece| {
                    distorted.extend(piece.map(|end| (position(end.eye, end.place), ends, end.share as f32)));
                });
            }
            for vertex in (0..chunk.positions.len() as u32).filter(|_| topology == Topology::Points) {
                // The point is moved to the centre of the pixels that it must fill, so that f32 rounding cannot shift
                // it to others.
                let eye = in_eye_space(vertex);
                let add =
                    |top_left| distorted.push((position(eye, top_left + point_size / 2.0), [vertex; 2], 0.0));
                projector.point(eye, point_size, add);
            }
            Arc::new(chunk_of(&distorted, topology, chunk))
        };
        let sides = [0.0, size.as_vec().x, -size.as_vec().y, 0.0];
        let frustum = Frustum::new(ImagePlane::new(Kind::Orthographic, sides.into())?, 0.0, 1.0)?;
        let view = View { frustum, pose: Pose::at_origin(Axes::Opengl), size };
        Ok(Self { view, chunks: draws.iter().map(distort).collect() })
    }

    /// Returns the draws that replace the original ones.
    pub fn draws<'a>(&'a self, undistorted: &[Draw<'a>]) -> Vec<Draw<'a>> {
        let distorted = |(draw, chunk): (&Draw<'a>, &'a Arc<Chunk>)| Draw {
            chunk,
            world_from_chunk: DMat4::IDENTITY,
            ..*draw
        };
        undistorted
            .iter()
            .zip(&self.chunks)
            .filter(|(_, chunk)| !chunk.indices.is_empty())
            .map(distorted)
            .collect()
    }
}

fn chunk_of(distorted: &[DistortedVertex], topology: Topology, source: &Chunk) -> Chunk {
    let on_edge =
        |&(_, [from, to], share): &DistortedVertex| Blend([from, to, to], Vec3::new(1.0 - share, share, 0.0));
    let positions: Vec<Vec3> = distorted.iter().map(|&(position, ..)| position).collect();
    Chunk {
        topology,
        origin: DVec3::ZERO,
        bounds: Bounds::of(positions.iter().map(|position| position.as_dvec3())),
        positions: positions.into(),
        ..source.resampled(&Vec::from_iter(distorted.iter().map(on_edge)))
    }
}
