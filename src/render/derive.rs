//! How each output is derived from what was drawn for a tile, with or without a lens.

use glam::{DVec3, UVec2, Vec4};
use rayon::prelude::*;

use super::drawn::Drawn;
use super::frame::Frame;
use super::hits::{Caster, Hit, on_mark};
use super::outputs::Output;
use super::request::Request;
use super::sampling::{PinholeRays, Sampling, Standing};
use super::tiles::Tile;
use crate::camera::{Camera, Kind, flip_axes};
use crate::gpu::Pixels;
use crate::scene::Topology;
use crate::scene::color::{self, srgb_from_linear, unpremultiplied};

/// Pixels for one thread at a time.
const BAND_PIXELS: u32 = 4096;

/// What all of a frame's tiles share.
pub struct Derivation {
    pub camera: Camera,
    pub rays: PinholeRays,
    pub request: Request,
    pub drawn: Drawn,
    /// For each bent point or piece of a line, the number of the primitive that it came from.
    pub unbent_numbers: Vec<u32>,
}

/// What was drawn for one tile, read back.
pub struct Layers {
    pub sampling: Sampling,
    pub views: Vec<Pixels>,
    /// Through a lens, the points and lines, which are then not in `views`.
    pub marks: Option<(Sampling, Pixels)>,
}

impl Derivation {
    pub fn fill(&self, frame: &mut Frame, tile: Tile, layers: &Layers) {
        let bands = tile.bands(BAND_PIXELS.div_ceil(tile.size.width()));
        let pieces: Vec<_> = bands.par_iter().map(|&band| self.derive(band, layers)).collect();
        for (band, piece) in bands.into_iter().zip(&pieces) {
            frame.paste(piece, band);
        }
        if let Sampling::ThroughLens(map) = &layers.sampling {
            frame.pixels_without_rays += map.pixels_without_rays;
        }
    }

    fn derive(&self, band: Tile, layers: &Layers) -> Frame {
        let (request, view) = (&self.request, &self.camera.view);
        let caster = &mut Caster::new(&self.drawn, &self.camera);
        let hits = if request.shows_geometry() { self.hits(caster, band, layers) } else { Hits::default() };
        let is_parallel = view.frustum.kind() == Kind::Orthographic;
        // Past 90° from the axis there is no depth.
        let depth = |point: DVec3| if is_parallel { -point.z } else { (-point.z).max(0.0) };
        let range = |point: DVec3| if is_parallel { -point.z } else { point.length() };
        let normal = |hit: &Hit| {
            let to_viewer = if is_parallel { DVec3::Z } else { -hit.point.normalize() };
            (flip_axes(hit.primitive.normal(hit.weights, to_viewer)) + 0.0).as_vec3().to_array()
        };
        let barycentric = |hit: &Hit| match hit.primitive.draw.chunk.topology {
            Topology::Lines => [0.0; 3],
            _ => hit.weights.max(DVec3::ZERO).as_vec3().to_array(),
        };
        let in_world = |hit: &Hit| view.pose.world_from_eye().transform_point3(hit.point).to_array();

        let mut piece = Frame::empty(band.size);
        for output in request.outputs.iter() {
            match output {
                Output::Color => piece.color = self.colors(caster, band, layers),
                Output::Depth => piece.depth = hits.each(0.0, |hit| depth(hit.point) as f32),
                Output::Range => piece.range = hits.each(0.0, |hit| range(hit.point) as f32),
                Output::Mask => piece.mask = hits.each(0, |_| 255),
                Output::Normal => piece.normal = hits.each([0.0; 3], normal),
                Output::Ids => piece.ids = hits.each(0, |hit| hit.primitive.draw.object_id),
                Output::Parts => piece.parts = hits.each(0, |hit| hit.primitive.part(request.parts_by)),
                Output::Faces => piece.faces = hits.each(-1, |hit| hit.primitive.face()),
                Output::Barycentric => piece.barycentric = hits.each([0.0; 3], barycentric),
                Output::Xyz => piece.xyz = hits.each([f64::NAN; 3], in_world),
            }
        }
        let drawn_on = request.drawn_on(&self.camera);
        piece.shows_something = if request.shows_geometry() {
            !hits.found.is_empty()
        } else {
            differs_from(&piece.color, drawn_on)
        };
        if drawn_on != request.background || request.opacity < 1.0 {
            for pixel in &mut piece.color {
                pixel[3] = (f32::from(pixel[3]) * request.opacity + 0.5) as u8;
                *pixel = color::over(*pixel, request.background);
            }
        }
        piece
    }

    /// As [`Self::hit`] for each pixel, but a triangle is fetched once for each run of its pixels.
    fn hits<'a>(&'a self, caster: &mut Caster<'a>, band: Tile, layers: &Layers) -> Hits<'a> {
        let mut found = Vec::with_capacity(band.size.pixels());
        for row in band.bands(1) {
            let (numbers, mut standings) = layers.sampling.along(&layers.views, row);
            if layers.marks.is_some() {
                standings.fill(Standing::Disputed);
            }
            let runs: Vec<_> = numbers.chunk_by(|a, b| a == b).collect();
            let (first, mut end) = (band.index_of(row.corner), 0);
            for (run, triangle) in runs.iter().zip(&caster.triangles(runs.iter().map(|run| run[0]))) {
                let columns = end..end + run.len();
                end = columns.end;
                for column in columns.filter(|&column| standings[column] != Standing::NothingThere) {
                    let pixel = row.corner + UVec2::X * column as u32;
                    if let (Standing::Undisputed, Some(triangle)) = (standings[column], triangle)
                        && let Some(ray) = layers.sampling.ray(&self.rays, pixel)
                        && let Some(hit) = caster.inside(triangle, &ray)
                    {
                        found.push((first + column, hit));
                    } else if let Some(hit) = self.hit(caster, layers, pixel) {
                        found.push((first + column, hit));
                    }
                }
            }
        }
        Hits { count: band.size.pixels(), found }
    }

    #[inline(never)]
    fn hit<'a>(&'a self, caster: &mut Caster<'a>, layers: &Layers, pixel: UVec2) -> Option<Hit<'a>> {
        let surface = self.surface(caster, layers, pixel);
        let Some((sampling, pixels)) = &layers.marks else { return surface };
        let sightings = sampling.sightings(std::slice::from_ref(pixels), pixel);
        let mark = sightings.and_then(|sightings| self.mark(layers, sightings.nearest, pixel));
        mark.filter(|mark| is_in_front(mark, surface)).or(surface)
    }

    #[inline(always)]
    fn surface<'a>(&'a self, caster: &mut Caster<'a>, layers: &Layers, pixel: UVec2) -> Option<Hit<'a>> {
        let sightings = layers.sampling.sightings(&layers.views, pixel)?;
        caster.hit(&layers.sampling.ray(&self.rays, pixel)?, sightings)
    }

    fn mark(&self, layers: &Layers, bent_number: u32, pixel: UVec2) -> Option<Hit<'_>> {
        let number = self.unbent_numbers.get((bent_number as usize).checked_sub(1)?)?;
        Some(on_mark(self.drawn.primitive(*number)?, &layers.sampling.ray(&self.rays, pixel)?))
    }

    /// sRGB, with straight alpha.
    fn colors<'a>(&'a self, caster: &mut Caster<'a>, band: Tile, layers: &Layers) -> Vec<[u8; 4]> {
        let Sampling::Direct(tile) = layers.sampling else {
            return band.pixels().map(|pixel| self.color_through_lens(caster, layers, pixel)).collect();
        };
        let mut colors = Vec::with_capacity(band.size.pixels());
        for row in band.bands(1) {
            colors
                .extend_from_slice(&layers.views[0].color[tile.index_of(row.corner)..][..row.size.pixels()]);
        }
        if !self.request.options.imitates_pyrender {
            for pixel in colors.iter_mut().filter(|pixel| pixel[3] != 255 && **pixel != [0; 4]) {
                *pixel = srgb_from_linear(unpremultiplied(color::linear_from_srgb(*pixel)));
            }
        }
        colors
    }

    #[inline]
    fn color_through_lens<'a>(&'a self, caster: &mut Caster<'a>, layers: &Layers, pixel: UVec2) -> [u8; 4] {
        let mut color = layers.sampling.color(&layers.views, pixel, self.request.samples > 1);
        if let Some((sampling, pixels)) = &layers.marks {
            let pixels = std::slice::from_ref(pixels);
            let of_mark = sampling.color(pixels, pixel, false);
            if of_mark.w > 0.0 {
                let is_hidden = color.w > 0.0 && self.is_mark_hidden(caster, layers, pixel);
                let [front, back]: [Vec4; 2] = if is_hidden { [color, of_mark] } else { [of_mark, color] };
                color = front + back * (1.0 - front.w);
            }
        }
        if color.w > 0.0 { srgb_from_linear(unpremultiplied(color)) } else { [0; 4] }
    }

    fn is_mark_hidden<'a>(&'a self, caster: &mut Caster<'a>, layers: &Layers, pixel: UVec2) -> bool {
        let Some((sampling, pixels)) = &layers.marks else { return false };
        let Some(sightings) = sampling.sightings(std::slice::from_ref(pixels), pixel) else { return false };
        // An anti-aliased line colours pixels whose centres it misses.
        let mut numbers = [sightings.nearest].into_iter().chain(sightings.around);
        let mark = numbers.find_map(|number| self.mark(layers, number, pixel));
        mark.is_some_and(|mark| !is_in_front(&mark, self.surface(caster, layers, pixel)))
    }
}

fn is_in_front(mark: &Hit, surface: Option<Hit>) -> bool {
    surface.is_none_or(|surface| mark.point.length_squared() <= surface.point.length_squared())
}

/// Of a band's pixels, those that have one.
#[derive(Default)]
struct Hits<'a> {
    count: usize,
    found: Vec<(usize, Hit<'a>)>,
}

impl Hits<'_> {
    fn each<T: Clone>(&self, without: T, value: impl Fn(&Hit) -> T) -> Vec<T> {
        let mut values = vec![without; self.count];
        for (index, hit) in &self.found {
            values[*index] = value(hit);
        }
        values
    }
}

/// The device may round the background's bytes by one.
fn differs_from(pixels: &[[u8; 4]], background: [u8; 4]) -> bool {
    let channels = if background[3] == 255 { 0..3 } else { 3..4 };
    pixels
        .iter()
        .any(|pixel| channels.clone().any(|channel| pixel[channel].abs_diff(background[channel]) > 1))
}
