//! Tests that the window agrees with the command line.

use std::collections::HashMap;

use super::render_line;
use crate::camera::{Api, Construction, DepthBuffer, Kind};
use crate::cli::{Command, parse, project};
use crate::formats::model::Models;
use crate::lab::tests::{first_screen, keys};
use crate::lab::ui::tests::Screen;
use crate::lab::{Action, CameraAction, DisplayAction, PanelAction};
use crate::words::comma_separated;

/// What `nearfar project` prints for the followed point, through the camera of the line that P prints.
fn projected(screen: &Screen, flags: &str) -> HashMap<String, f64> {
    let state = screen.state();
    let line = render_line::reproducing(&Models::default(), state, "a.png".as_ref());
    let point = comma_separated(&state.followed.unwrap().point.to_array());
    let line = line.replace(" render", " project").replace("-o a.png", &format!("--point {point} {flags}"));
    let Some((Command::Project(args), given)) =
        parse(line.split_whitespace().map(Into::into).collect()).unwrap()
    else {
        panic!("{line}");
    };
    let mut table = Vec::new();
    project::run(&args, &given, &mut table).unwrap();
    let table = String::from_utf8(table).unwrap();
    let (header, row) = table.trim().split_once('\n').unwrap();
    let cells = header.split(',').zip(row.split(','));
    cells.filter_map(|(name, cell)| Some((name.into(), cell.parse().ok()?))).collect()
}

#[test]
fn every_number_in_the_chain_is_projects() {
    let cases = [
        ("", vec![], "--api wgpu"),
        ("l l l n Down d", vec![Action::Panel(PanelAction::SetApi(Api::Vulkan))], "--api vulkan"),
        (
            "s s Up",
            vec![Action::Camera(CameraAction::SetBuffer(DepthBuffer::Float32Reversed))],
            "--api wgpu --reverse-z",
        ),
        ("a Down", vec![Action::Display(DisplayAction::SetConstruction(Construction::Simple))], "--api wgpu"),
        (
            "l a",
            vec![
                Action::Camera(CameraAction::SetKind(Kind::Orthographic)),
                Action::Panel(PanelAction::SetApi(Api::D3d)),
            ],
            "--api d3d",
        ),
    ];
    for (pressed, actions, flags) in cases {
        let mut lab = first_screen();
        keys(&mut lab, pressed);
        actions.into_iter().for_each(|action| drop(lab.apply(action)));
        let screen = Screen::new(lab);
        let (own, opengl) = (projected(&screen, flags), projected(&screen, ""));
        let w = own["clip_w"];
        let mut expected = vec![
            ("eye 2,0", -own["depth"]),
            ("clip 3,0", w),
            ("converted 0,0", own["ndc_x"] * w),
            ("converted 1,0", own["ndc_y"] * w),
            ("converted 2,0", own["ndc_z"] * w),
            ("converted 3,0", w),
            ("ndc 0,0", own["ndc_x"]),
            ("ndc 1,0", own["ndc_y"]),
            ("ndc 2,0", own["ndc_z"]),
            ("pixel 0,0", own["u"]),
            ("pixel 1,0", own["v"]),
            ("pixel 2,0", opengl["ndc_z"]),
            ("pixel 3,0", own["ndc_z"]),
        ];
        if screen.state().options.construction == Construction::Opengl {
            expected.extend([
                ("clip 0,0", opengl["ndc_x"] * w),
                ("clip 1,0", opengl["ndc_y"] * w),
                ("clip 2,0", opengl["ndc_z"] * w),
            ]);
        }
        for (cell, value) in expected {
            let last_digit = if value.abs() < 10.0 { 0.001 } else { 0.01 };
            assert!(
                (screen.number(cell) - value).abs() <= 0.51 * last_digit,
                "{cell} after {pressed:?} is not {value}"
            );
        }
        // And the chain's own multiplication holds, as it is written.
        for row in 0..4 {
            let terms = (0..4)
                .map(|k| screen.number(&format!("matrix {row},{k}")) * screen.number(&format!("eye {k},0")));
            assert!((terms.sum::<f64>() - screen.number(&format!("clip {row},0"))).abs() < 0.01);
        }
    }
}
