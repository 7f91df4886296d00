//! Points and lines, bent by a lens before they are drawn. Resampled as surfaces are, they would lose their
//! width and their pixels.
//!
//! The bent ones lie in a space whose x and -y are the picture's pixels, and whose depth is distance from
//! the eye. An orthographic view of that draws them as any others.

use std::sync::Arc;

use glam::{DMat4, DVec2, DVec3, Vec3, Vec4};

use super::drawn::Drawn;
use crate::camera::{Axes, Camera, Distortion, Frustum, ImagePlane, Kind, PlaneShape, Pose, View};
use crate::error::Result;
use crate::gpu::DrawOptions;
use crate::scene::{Bounds, Chunk, Draw, Topology};

/// In pixels: how far a straight piece may stray from the bent line.
const STRAIGHT_ENOUGH: f64 = 0.1;
/// cos 4°. A longer piece may be an S, whose middle does not stray.
const SHORT_COSINE: f64 = 0.9976;
const MOST_HALVINGS: u32 = 18;

pub struct BentMarks {
    pub view: View,
    /// One for each draw that was given.
    chunks: Vec<Arc<Chunk>>,
    /// For each bent primitive, in order, the number of the one that it came from.
    pub numbers: Vec<u32>,
}

impl BentMarks {
    /// `draws` are the last of `drawn`'s, from `first` on.
    pub fn new(
        draws: &[Draw],
        first: usize,
        drawn: &Drawn,
        camera: &Camera,
        options: DrawOptions,
    ) -> Result<Self> {
        let (size, eye_from_world) = (camera.view.size.as_vec(), camera.view.pose.eye_from_world());
        let reach = |draw: &Draw| {
            draw.object.bounds().corners().map(|corner| eye_from_world.transform_point3(corner).length())
        };
        let furthest = 1.01 * draws.iter().flat_map(reach).fold(f64::MIN_POSITIVE, f64::max);
        let image_plane = ImagePlane::new(Kind::Orthographic, [0.0, size.x, -size.y, 0.0].into())?;
        let view = View {
            frustum: Frustum::new(image_plane, 0.0, 1.0)?,
            pose: Pose::at_origin(Axes::Opengl),
            size: camera.view.size,
        };

        let mut marks = Self { view, chunks: Vec::new(), numbers: Vec::new() };
        let Some(distortion) = camera.distortion else { return Ok(marks) };
        let plane_shape = camera.lens().plane_shape();
        for (index, draw) in draws.iter().enumerate() {
            let mut bender = Bender {
                view: &camera.view,
                distortion,
                plane_shape,
                furthest,
                source: draw.chunk,
                eye_from_chunk: eye_from_world * draw.world_from_chunk,
                bent: Vec::new(),
            };
            let topology = options.style.topology_of(draw.chunk.topology);
            let earlier = marks.numbers.len();
            for (own_number, ends) in pieces(draw.chunk, topology) {
                match topology {
                    Topology::Points => bender.add_point(ends[0], options.point_size.into()),
                    _ => bender.add_line(ends),
                }
                let count = earlier + bender.bent.len() / topology.corners();
                marks.numbers.resize(count, drawn.first_number(first + index) + own_number);
            }
            marks.chunks.push(Arc::new(bender.into_chunk(topology)));
        }
        Ok(marks)
    }

    /// In place of those that it was made from.
    pub fn draws<'a>(&'a self, unbent: &[Draw<'a>]) -> Vec<Draw<'a>> {
        let bent = |(draw, chunk): (&Draw<'a>, &'a Arc<Chunk>)| Draw {
            chunk,
            world_from_chunk: DMat4::IDENTITY,
            ..*draw
        };
        unbent.iter().zip(&self.chunks).filter(|(_, chunk)| !chunk.indices.is_empty()).map(bent).collect()
    }
}

/// The vertices of each point or line, with the number that the surface pass would give it in its draw.
fn pieces(chunk: &Chunk, topology: Topology) -> Vec<(u32, [u32; 2])> {
    match (topology, chunk.topology) {
        (Topology::Points, _) => {
            (0..chunk.positions.len() as u32).map(|vertex| (vertex, [vertex; 2])).collect()
        }
        (_, Topology::Triangles) => {
            let mut edges: Vec<_> = (0..).zip(chunk.edges_of_each_triangle()).collect();
            edges.sort_by_key(|&(_, ends)| ends);
            edges.dedup_by_key(|&mut (_, ends)| ends);
            edges
        }
        _ => (0..).zip(chunk.indices.as_chunks().0.iter().copied()).collect(),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    /// From the picture's top left corner.
    Shown(DVec2),
    BeforeNear,
    BeyondFar,
    NotImaged,
}

/// A place on a line of the source.
#[derive(Clone, Copy)]
struct Station {
    ends: [u32; 2],
    share: f64,
    eye: DVec3,
    fate: Fate,
}

struct Bender<'a> {
    view: &'a View,
    distortion: Distortion,
    plane_shape: PlaneShape,
    furthest: f64,
    source: &'a Chunk,
    eye_from_chunk: DMat4,
    /// The bent vertices, each with the place that its attributes come from.
    bent: Vec<(Vec3, [u32; 2], f32)>,
}

impl Bender<'_> {
    fn station(&self, ends: [u32; 2], share: f64) -> Station {
        let [from, to] = ends.map(|vertex| self.source.positions[vertex as usize].as_dvec3());
        let eye = self.eye_from_chunk.transform_point3(from.lerp(to, share));
        let frustum = &self.view.frustum;
        let fate = match self.plane_shape.distance(eye) {
            distance if distance < frustum.near() => Fate::BeforeNear,
            distance if distance > frustum.far() => Fate::BeyondFar,
            _ => self.distortion.distort(eye).map_or(Fate::NotImaged, |on_plane| {
                Fate::Shown(self.view.size.pixel_from_ndc(frustum.image_plane().ndc_of(on_plane)) + 0.5)
            }),
        };
        Station { ends, share, eye, fate }
    }

    fn push(&mut self, station: Station, place: DVec2) {
        let position = DVec3::new(place.x, -place.y, -station.eye.length() / self.furthest);
        self.bent.push((position.as_vec3(), station.ends, station.share as f32));
    }

    fn add_point(&mut self, vertex: u32, size: f64) {
        let station = self.station([vertex; 2], 0.0);
        let Fate::Shown(mut place) = station.fate else { return };
        let picture = self.view.size.as_vec();
        let mut turns = 0..=0;
        if self.plane_shape == PlaneShape::Sphere {
            // A panorama's sides meet, and its last row holds the pole.
            turns = -1..=1;
            place.y = place.y.min(picture.y.next_down());
        }
        for turn in turns {
            // In the middle of the pixels that it is to fill, where f32 cannot move it to others.
            let corner = (place - (size - 1.0) / 2.0).floor() + DVec2::X * picture.x * f64::from(turn);
            if corner.cmplt(picture).all() && corner.min_element() > -size {
                self.push(station, corner + size / 2.0);
            }
        }
    }

    fn add_line(&mut self, ends: [u32; 2]) {
        self.add_piece(self.station(ends, 0.0), self.station(ends, 1.0), 0);
    }

    fn add_piece(&mut self, from: Station, to: Station, halvings: u32) {
        let lengths = [from.eye.length(), to.eye.length()];
        let is_short = from.eye.dot(to.eye) > SHORT_COSINE * lengths[0] * lengths[1];
        // Halved as the eye sees it, as far as that lets a line through the eye make headway.
        let share = (lengths[0] / (lengths[0] + lengths[1])).clamp(0.1, 0.9);
        let middle = || self.station(from.ends, from.share + share * (to.share - from.share));
        let middle = match (from.fate, to.fate) {
            (Fate::Shown(start), Fate::Shown(end)) => {
                let is_tiny = start.distance(end) < 2.0;
                let middle = (!is_tiny).then(middle);
                let strays = |middle: &Station| match middle.fate {
                    // The second test finds where a line leaves a panorama by one side and returns by the other.
                    Fate::Shown(place) => {
                        (place - start).perp_dot((end - start).normalize()).abs() > STRAIGHT_ENOUGH
                            || (place - start).dot(end - place) < 0.0
                            || start.distance(end) > self.view.size.as_vec().max_element() / 4.0
                    }
                    _ => true,
                };
                let Some(middle) = middle.filter(|middle| !is_short || strays(middle)) else {
                    self.push(from, start);
                    return self.push(to, end);
                };
                middle
            }
            (start, end) if start == end && is_short => return,
            _ => middle(),
        };
        let beyond_one_edge = |start: DVec2, end: DVec2| {
            let margin = self.view.size.as_vec().max_element() / 4.0;
            start.min(end).cmpgt(self.view.size.as_vec() + margin).any()
                || start.max(end).cmplt(DVec2::splat(-margin)).any()
        };
        let is_outside = matches!((from.fate, to.fate), (Fate::Shown(start), Fate::Shown(end)) if is_short && beyond_one_edge(start, end));
        if halvings < MOST_HALVINGS && !is_outside {
            self.add_piece(from, middle, halvings + 1);
            self.add_piece(middle, to, halvings + 1);
        }
    }

    fn into_chunk(self, topology: Topology) -> Chunk {
        let source = self.source;
        let (mut uvs, mut colors) = (Vec::new(), Vec::new());
        for &(_, ends, share) in &self.bent {
            let [from, to] = ends.map(|vertex| vertex as usize);
            if !source.uvs.is_empty() {
                uvs.push(source.uvs[from].lerp(source.uvs[to], share));
            }
            if !source.colors.is_empty() {
                let [from, to] = [from, to].map(|vertex| Vec4::from(source.colors[vertex].map(f32::from)));
                colors.push(from.lerp(to, share).to_array().map(|value| (value + 0.5) as u8));
            }
        }
        let positions: Vec<Vec3> = self.bent.iter().map(|&(position, ..)| position).collect();
        Chunk {
            topology,
            material: source.material.clone(),
            origin: DVec3::ZERO,
            bounds: Bounds::of(positions.iter().map(|position| position.as_dvec3())),
            indices: Arc::new((0..positions.len() as u32).collect()),
            positions: positions.into(),
            normals: Arc::default(),
            uvs: uvs.into(),
            colors: colors.into(),
            group: source.group,
            first: 0,
            kept: None,
        }
    }
}
