//! Tests that at no window size does text overlap, wrap within a number, or get cut off.

use egui::{Rect, Shape};

use super::Screen;
use crate::camera::{Api, DepthBuffer, Kind, Size};
use crate::lab::lessons::LESSONS;
use crate::lab::symbol::Symbol;
use crate::lab::tests::first_screen;
use crate::lab::{Action, CameraAction, DisplayAction, FightCount, PanelAction};
use crate::render::Advice;

const WINDOWS: [(u32, u32, f32); 8] = [
    (640, 480, 1.0),
    (800, 600, 1.0),
    (1024, 600, 1.0),
    (1152, 648, 1.0),
    (1280, 720, 1.0),
    (700, 1000, 1.0),
    (1920, 1080, 1.0),
    (1728, 972, 2.0),
];

impl Screen {
    fn faults(&self) -> Vec<String> {
        let window = self.0.ctx.content_rect();
        let mut faults = Vec::new();
        let mut inked: Vec<(Rect, String)> = Vec::new();
        for clipped in &self.0.output().shapes {
            let Shape::Text(text) = &clipped.shape else { continue };
            let earlier = inked.len();
            let rows = &text.galley.rows;
            for (row, next) in rows.iter().zip(rows.iter().skip(1)) {
                let is_in_number = |c: char| c.is_ascii_digit() || c == '.';
                if !row.ends_with_newline
                    && row.text().ends_with(is_in_number)
                    && next.text().starts_with(is_in_number)
                {
                    faults.push(format!("{:?} wraps within a number", text.galley.text()));
                }
            }
            for row in rows.iter().filter(|row| !row.text().trim().is_empty()) {
                let ink =
                    row.visuals.mesh_bounds.translate(text.pos.to_vec2() + row.pos.to_vec2()).shrink(1.5);
                if !clipped.clip_rect.intersect(window).contains_rect(ink) {
                    faults.push(format!("{:?} is cut off", row.text()));
                }
                for (_, other) in inked[..earlier].iter().filter(|(other, _)| other.intersects(ink)) {
                    faults.push(format!("{:?} overlaps {other:?}", row.text()));
                }
                inked.push((ink, row.text()));
            }
        }
        assert!(inked.len() > 15);
        faults
    }

    fn count_fights(&mut self) {
        let advice =
            Advice { near: 4.854, far: 9.982, buffer: DepthBuffer::Float32Reversed, fighting_pixels: 0 };
        self.apply(Action::Display(DisplayAction::Counted(FightCount {
            fighting: 1200,
            coincident: 0,
            vanished: 0,
            covered: 5000,
            advice: Some(advice),
        })));
    }
}

fn assert_no_faults(visit: impl Fn(&mut Screen, &mut dyn FnMut(&Screen, &str))) {
    let mut faults = Vec::new();
    for (width, height, scale) in WINDOWS {
        let mut screen = Screen::sized(first_screen(), Size::new(width, height).unwrap(), scale);
        visit(&mut screen, &mut |screen, what| {
            faults.extend(screen.faults().iter().map(|fault| format!("{width}x{height}, {what}: {fault}")));
        });
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_workspace_fits() {
    assert_no_faults(|screen, check| {
        for keys in ["", "x", "x", "m", "j", "m j 1", "o", "3", "h", "h 2 t"] {
            screen.press(keys);
            screen.count_fights();
            check(screen, keys);
        }
        let changes = [
            ("the lens", Action::Panel(PanelAction::ToggleLens)),
            ("Vulkan", Action::Panel(PanelAction::SetApi(Api::Vulkan))),
            ("reversed", Action::Camera(CameraAction::SetBuffer(DepthBuffer::Float32Reversed))),
            ("rows", Action::Panel(PanelAction::SwitchVectors)),
            ("columns", Action::Panel(PanelAction::SwitchVectors)),
            ("on the axis", Action::Display(DisplayAction::Pick(glam::DVec2::ZERO))),
            ("off-centre", Action::Camera(CameraAction::Set(Symbol::Bottom, -0.31234))),
            ("a tiny near", Action::Camera(CameraAction::Set(Symbol::Near, 0.000_123_45))),
            ("no far", Action::Camera(CameraAction::Set(Symbol::Far, f64::INFINITY))),
            ("orthographic", Action::Camera(CameraAction::SetKind(Kind::Orthographic))),
            ("the cube", Action::Panel(PanelAction::SetBend(1.0))),
        ];
        for (what, action) in changes {
            screen.apply(action);
            check(screen, what);
        }
    });
}

#[test]
fn every_step_of_the_tour_fits() {
    assert_no_faults(|screen, check| {
        screen.press("g");
        for lesson in LESSONS {
            for _ in lesson.lines {
                check(screen, lesson.title);
                screen.press("Enter");
                screen.apply(Action::Panel(PanelAction::Tick(5.0)));
            }
            check(screen, lesson.title);
            if let Some((key, _)) = lesson.task {
                screen.press(&format!("{} ", key.label()).repeat(3));
                screen.apply(Action::Panel(PanelAction::Tick(5.0)));
                check(screen, lesson.title);
            }
            screen.press("Enter");
        }
    });
}
