//! Bends points and lines by a lens before their colour is drawn. Resampled as surfaces are, they would lose their
//! width and their pixels.
//!
//! The bent ones lie in a space whose x and -y are the picture's pixels, and whose depth is distance from
//! the eye. An orthographic view of that draws them as any others.

use std::sync::Arc;

use glam::{DMat4, DVec2, DVec3, Vec3};

use super::projector::Projector;
use crate::camera::{Axes, Camera, Frustum, ImagePlane, Kind, Pose, View};
use crate::error::Result;
use crate::gpu::DrawOptions;
use crate::scene::{Blend, Bounds, Chunk, Draw, Topology};

/// A bent vertex has its position, and the two vertices and the share between them that its attributes come from.
type BentVertex = (Vec3, [u32; 2], f32);

pub struct Bent {
    pub view: View,
    /// There is one for each draw that was given.
    chunks: Vec<Arc<Chunk>>,
}

impl Bent {
    pub fn new(draws: &[Draw], camera: &Camera, options: DrawOptions) -> Result<Self> {
        let (size, eye_from_world) = (camera.view.size, camera.view.pose.eye_from_world());
        let reach = |draw: &Draw| {
            draw.object.bounds().corners().map(|corner| eye_from_world.transform_point3(corner).length())
        };
        let furthest = 1.01 * draws.iter().flat_map(reach).fold(f64::MIN_POSITIVE, f64::max);
        let position =
            |eye: DVec3, place: DVec2| DVec3::new(place.x, -place.y, -eye.length() / furthest).as_vec3();
        let (projector, point_size) = (Projector::new(camera), f64::from(options.point_size));

        let bend = |draw: &Draw| {
            let (chunk, eye_from_chunk) = (draw.chunk, eye_from_world * draw.world_from_chunk);
            let in_eye_space =
                |vertex: u32| eye_from_chunk.transform_point3(chunk.positions[vertex as usize].as_dvec3());
            let (topology, mut bent) = (options.style.topology_of(chunk.topology), Vec::<BentVertex>::new());
            let lines = match (topology, chunk.topology) {
                (Topology::Points, _) => Vec::new(),
                (_, Topology::Triangles) => chunk.edges(),
                _ => chunk.indices.as_chunks().0.to_vec(),
            };
            for ends in lines {
                projector.line(ends.map(in_eye_space), &mut |piece| {
                    bent.extend(piece.map(|end| (position(end.eye, end.place), ends, end.share as f32)));
                });
            }
            for vertex in (0..chunk.positions.len() as u32).filter(|_| topology == Topology::Points) {
                // It is put in the middle of the pixels that it is to fill, where f32 cannot move it to others.
                let eye = in_eye_space(vertex);
                let add =
                    |top_left| bent.push((position(eye, top_left + point_size / 2.0), [vertex; 2], 0.0));
                projector.point(eye, point_size, add);
            }
            Arc::new(chunk_of(&bent, topology, chunk))
        };
        let sides = [0.0, size.as_vec().x, -size.as_vec().y, 0.0];
        let frustum = Frustum::new(ImagePlane::new(Kind::Orthographic, sides.into())?, 0.0, 1.0)?;
        let view = View { frustum, pose: Pose::at_origin(Axes::Opengl), size };
        Ok(Self { view, chunks: draws.iter().map(bend).collect() })
    }

    /// Returns the draws that take the place of those that this was made from.
    pub fn draws<'a>(&'a self, unbent: &[Draw<'a>]) -> Vec<Draw<'a>> {
        let bent = |(draw, chunk): (&Draw<'a>, &'a Arc<Chunk>)| Draw {
            chunk,
            world_from_chunk: DMat4::IDENTITY,
            ..*draw
        };
        unbent.iter().zip(&self.chunks).filter(|(_, chunk)| !chunk.indices.is_empty()).map(bent).collect()
    }
}

fn chunk_of(bent: &[BentVertex], topology: Topology, source: &Chunk) -> Chunk {
    let on_edge =
        |&(_, [from, to], share): &BentVertex| Blend([from, to, to], Vec3::new(1.0 - share, share, 0.0));
    let positions: Vec<Vec3> = bent.iter().map(|&(position, ..)| position).collect();
    Chunk {
        topology,
        origin: DVec3::ZERO,
        bounds: Bounds::of(positions.iter().map(|position| position.as_dvec3())),
        positions: positions.into(),
        ..source.resampled(&Vec::from_iter(bent.iter().map(on_edge)))
    }
}
