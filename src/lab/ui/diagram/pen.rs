//! Draws shapes that are given in the watched camera's eye space over the observer's picture.

use egui::epaint::{Mesh, Vertex};
use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, TextureId, pos2};
use glam::{DVec2, DVec3, DVec4, Vec4Swizzles};

use crate::camera::ImagePlane;
use crate::lab::observer::Observer;
use crate::lab::ui::{pointer, theme};

pub struct Pen<'a> {
    pub painter: &'a Painter,
    pub pane: Rect,
    pub observer: &'a Observer,
}

impl Pen<'_> {
    /// Each is positive where the point can be drawn: short of infinity once bent, in front of the
    /// observer, and on the pane or just off it.
    fn margins(&self, point: DVec3) -> [f64; 6] {
        const REACH: f64 = 1.2;
        let (bent_w, clip) = ((self.observer.watched.bent_from_eye * point.extend(1.0)).w, self.clip(point));
        [
            bent_w - 1e-12,
            clip.w + clip.z,
            REACH * clip.w - clip.x,
            REACH * clip.w + clip.x,
            REACH * clip.w - clip.y,
            REACH * clip.w + clip.y,
        ]
    }

    fn clip(&self, point: DVec3) -> DVec4 {
        self.observer.clip_from_bent * self.observer.watched.bent_from_eye * point.extend(1.0)
    }

    fn project(&self, point: DVec3) -> Pos2 {
        pointer::place_of(self.pane, self.clip(point).xy() / self.clip(point).w)
    }

    pub fn place(&self, point: DVec3) -> Option<Pos2> {
        self.margins(point).iter().all(|&margin| margin > 0.0).then(|| self.project(point))
    }

    /// The part of a convex polygon, or of a line, that can be drawn.
    fn visible(&self, corners: &[DVec3]) -> Vec<Pos2> {
        let cut = |corners: Vec<DVec3>, side: usize| {
            let edge = |(&from, &to): (&DVec3, &DVec3)| {
                let (at_from, at_to) = (self.margins(from)[side], self.margins(to)[side]);
                [
                    (at_from > 0.0).then_some(from),
                    ((at_from > 0.0) != (at_to > 0.0)).then(|| from.lerp(to, at_from / (at_from - at_to))),
                ]
            };
            corners.iter().zip(corners.iter().cycle().skip(1)).flat_map(edge).flatten().collect()
        };
        let mut points: Vec<_> =
            (0..6).fold(corners.to_vec(), cut).into_iter().map(|corner| self.project(corner)).collect();
        points.dedup_by(|a, b| a.distance(*b) < 0.5);
        points
    }

    pub fn segment(&self, from: DVec3, to: DVec3) -> Option<[Pos2; 2]> {
        self.visible(&[from, to]).first_chunk().copied()
    }

    pub fn line(&self, from: DVec3, to: DVec3, stroke: Stroke) {
        if let Some(ends) = self.segment(from, to) {
            self.painter.line_segment(ends, stroke);
        }
    }

    pub fn outline(&self, corners: &[DVec3], stroke: Stroke) {
        corners
            .iter()
            .zip(corners.iter().cycle().skip(1))
            .for_each(|(&from, &to)| self.line(from, to, stroke));
    }

    /// As a bare mesh: egui's smoothed edges throw spikes from a sliver.
    pub fn fill(&self, corners: &[DVec3], color: Color32) {
        let mut mesh = Mesh::default();
        self.visible(corners).into_iter().for_each(|corner| mesh.colored_vertex(corner, color));
        (2..mesh.vertices.len() as u32).for_each(|corner| mesh.add_triangle(0, corner - 1, corner));
        self.painter.add(Shape::mesh(mesh));
    }

    /// In tiles, since egui stretches a texture without perspective.
    pub fn image(&self, image_plane: ImagePlane, depth: f64, picture: TextureId, opacity: f32) {
        const TILES: u32 = 12;
        // Like a slide, it adds more light than it blocks, so the model shows through its dark parts.
        let color = Color32::from_rgba_premultiplied(255, 255, 255, 90).gamma_multiply(opacity);
        let mut mesh = Mesh::with_texture(picture);
        let vertex = |(column, row): (u32, u32)| {
            let uv = pos2(column as f32, row as f32) / TILES as f32;
            let ndc = DVec2::new(f64::from(2.0 * uv.x - 1.0), f64::from(1.0 - 2.0 * uv.y));
            Some(Vertex { pos: self.place(image_plane.point_at(ndc, depth))?, uv, color })
        };
        for (column, row) in (0..TILES * TILES).map(|tile| (tile % TILES, tile / TILES)) {
            if let [Some(a), Some(b), Some(c), Some(d)] =
                [(column, row), (column + 1, row), (column + 1, row + 1), (column, row + 1)].map(vertex)
            {
                let first = mesh.vertices.len() as u32;
                mesh.vertices.extend([a, b, c, d]);
                mesh.indices.extend([0, 1, 2, 0, 2, 3].map(|corner| first + corner));
            }
        }
        self.painter.add(Shape::mesh(mesh));
    }

    pub fn dot(&self, point: DVec3, radius: f32, color: Color32) {
        if let Some(at) = self.place(point) {
            self.painter.circle(at, radius, color, Stroke::new(1.2, theme::BACKGROUND));
        }
    }
}
