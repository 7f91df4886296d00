//! What is drawn over the observer's picture: the frustum, the image on its near plane, the followed
//! point's ray and triangles, and the other cameras.

use egui::epaint::{Mesh, Vertex};
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Shape, Stroke, TextureId, pos2, vec2};
use glam::{DVec2, DVec3, DVec4, Vec4Swizzles};

use super::theme;
use crate::camera::{ImagePlane, Kind, NDC_CORNERS};
use crate::lab::observer::Observer;
use crate::lab::state::State;
use crate::words::significant;

const MOST_CAMERAS_SHOWN: usize = 400;

pub fn draw(painter: &Painter, pane: Rect, state: &State, observer: &Observer, picture: TextureId) {
    let pen = Pen { painter, pane, observer };
    let frustum = state.camera.view.frustum;
    let (at_eye, near, far) =
        (frustum.corners_at(0.0), frustum.corners_at(frustum.near()), frustum.corners_at(observer.shown_far));
    let is_cube = state.panels.bend == 1.0;
    other_cameras(&pen, state);
    pen.fill(&far, theme::FAR.gamma_multiply(0.05));
    pen.outline(&far, Stroke::new(1.5, theme::FAR));
    for corner in 0..4 {
        pen.line(
            at_eye[corner],
            near[corner],
            Stroke::new(1.0, theme::DIM.gamma_multiply(0.7 * (1.0 - state.panels.bend as f32))),
        );
        pen.line(near[corner], far[corner], Stroke::new(1.2, theme::DIM));
    }
    // In the cube the near plane is a whole wall, and its image would hide what is inside.
    pen.image(frustum.image_plane(), frustum.near(), picture, 0.8 - 0.5 * state.panels.bend as f32);
    pen.outline(&near, Stroke::new(1.5, theme::NEAR));
    if let Some(point) = state.panels.followed {
        followed(&pen, state, state.camera.view.pose.eye_from_world().transform_point3(point));
    }

    let name = |plane: &str, depth: f64, ndc: f64| {
        if is_cube { format!("{plane}: z = {ndc}") } else { format!("{plane} {}", significant(depth, 4)) }
    };
    pen.label_highest(&near, &name("near", frustum.near(), state.panels.cube.low()), theme::NEAR);
    pen.label_highest(&far, &name("far", frustum.far(), 1.0), theme::FAR);
    if frustum.kind() == Kind::Perspective && !is_cube {
        pen.dot(DVec3::ZERO, theme::TEXT);
        pen.label(DVec3::ZERO, Align2::CENTER_TOP, "eye", theme::TEXT);
    }
}

fn followed(pen: &Pen, state: &State, point: DVec3) {
    let frustum = state.camera.view.frustum;
    let is_perspective = frustum.kind() == Kind::Perspective;
    let start = if is_perspective { DVec3::ZERO } else { point.with_z(0.0) };
    let on_near_plane = start.lerp(point, frustum.near() / -point.z);
    if point.z < 0.0 {
        for corner in [point, on_near_plane].into_iter().filter(|_| is_perspective) {
            let triangle = [start, DVec3::Z * corner.z, corner];
            pen.fill(&triangle, theme::POINT.gamma_multiply(0.2));
            pen.outline(&triangle, Stroke::new(1.0, theme::POINT.gamma_multiply(0.8)));
        }
        pen.line(start, point, Stroke::new(1.8, theme::POINT));
        pen.dot(on_near_plane, theme::NEAR);
    }
    pen.dot(point, theme::POINT);
}

fn other_cameras(pen: &Pen, state: &State) {
    let (bounds, eye_from_world) = (state.controls.bounds, state.camera.view.pose.eye_from_world());
    let stroke =
        Stroke::new(1.0, theme::ACCENT.gamma_multiply(0.8 * (1.0 - 4.0 * state.panels.bend as f32).max(0.0)));
    let others = state
        .specs
        .iter()
        .step_by(state.specs.len() / MOST_CAMERAS_SHOWN + 1)
        .filter(|_| state.specs.len() > 1);
    for (spec, pose) in others.filter_map(|spec| Some((spec, spec.pose(Some(bounds)).ok()?))) {
        let in_eye_space = |point| (eye_from_world * pose.world_from_eye()).transform_point3(point);
        let corners = NDC_CORNERS.map(|corner| {
            in_eye_space(spec.lens.image_plane.point_at(corner, 1.0).normalize() * 0.16 * bounds.radius())
        });
        pen.outline(&corners, stroke);
        corners.iter().for_each(|&corner| pen.line(in_eye_space(DVec3::ZERO), corner, stroke));
    }
}

/// Draws what is given in the watched camera's eye space.
struct Pen<'a> {
    painter: &'a Painter,
    pane: Rect,
    observer: &'a Observer,
}

impl Pen<'_> {
    /// Each is positive where the point can be drawn: short of infinity once bent, in front of the
    /// observer, and not so far off the pane that f32 would suffer.
    fn margins(&self, point: DVec3) -> [f64; 6] {
        const REACH: f64 = 20.0;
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
        let ndc = self.clip(point).xy() / self.clip(point).w;
        self.pane.center() + vec2(ndc.x as f32, -ndc.y as f32) * self.pane.size() / 2.0
    }

    fn place(&self, point: DVec3) -> Option<Pos2> {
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

    fn line(&self, from: DVec3, to: DVec3, stroke: Stroke) {
        if let Some(&ends) = self.visible(&[from, to]).first_chunk() {
            self.painter.line_segment(ends, stroke);
        }
    }

    fn outline(&self, corners: &[DVec3], stroke: Stroke) {
        corners
            .iter()
            .zip(corners.iter().cycle().skip(1))
            .for_each(|(&from, &to)| self.line(from, to, stroke));
    }

    /// As a bare mesh: egui's smoothed edges throw spikes from a sliver.
    fn fill(&self, corners: &[DVec3], color: Color32) {
        let mut mesh = Mesh::default();
        self.visible(corners).into_iter().for_each(|corner| mesh.colored_vertex(corner, color));
        (2..mesh.vertices.len() as u32).for_each(|corner| mesh.add_triangle(0, corner - 1, corner));
        self.painter.add(Shape::mesh(mesh));
    }

    /// In tiles, since egui stretches a texture without perspective.
    fn image(&self, image_plane: ImagePlane, depth: f64, picture: TextureId, opacity: f32) {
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

    fn dot(&self, point: DVec3, color: Color32) {
        if let Some(at) = self.place(point) {
            self.painter.circle(at, 4.0, color, Stroke::new(1.0, theme::MATTE));
        }
    }

    /// Set a little off the point, and kept inside the pane.
    fn label(&self, point: DVec3, anchor: Align2, text: &str, color: Color32) {
        let Some(at) = self.place(point).filter(|&at| self.pane.contains(at)) else { return };
        let galley = self.painter.layout_no_wrap(text.into(), FontId::proportional(14.0), color);
        let rect = anchor.anchor_size(at - 8.0 * anchor.to_sign(), galley.size());
        let inside = self.pane.shrink(6.0);
        let corner = rect.min.min(inside.max - rect.size()).max(inside.min);
        self.painter.rect_filled(
            Rect::from_min_size(corner, rect.size()).expand2(vec2(4.0, 1.0)),
            4,
            theme::MATTE.gamma_multiply(0.75),
        );
        self.painter.galley(corner, galley, color);
    }

    fn label_highest(&self, corners: &[DVec3], text: &str, color: Color32) {
        let below_the_bar = self.pane.with_min_y(self.pane.top() + 80.0);
        let shown = corners.iter().filter_map(|&corner| {
            Some((self.place(corner).filter(|&at| below_the_bar.contains(at))?.y, corner))
        });
        if let Some((_, corner)) = shown.min_by(|a, b| a.0.total_cmp(&b.0)) {
            self.label(corner, Align2::CENTER_BOTTOM, text, color);
        }
    }
}
