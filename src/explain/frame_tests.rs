//! Tests whole frames of matrices, built with glam's functions, named as each engine names them and printed as its
//! tools do.

use glam::dcamera::{lh, rh};
use glam::{DMat4, DQuat, DVec3};
use serde_json::Value;

use super::{Hints, explain};
use crate::camera::{Api, Convention, Handedness, Size};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Slot {
    Model,
    View,
    Projection,
    ModelView,
    ViewProjection,
    Whole,
    InverseView,
    InverseProjection,
    InverseViewProjection,
    Previous,
    Light,
    Normal,
}
use Slot::*;

const SLOTS: [Slot; 12] = [
    Model,
    View,
    Projection,
    ModelView,
    ViewProjection,
    Whole,
    InverseView,
    InverseProjection,
    InverseViewProjection,
    Previous,
    Light,
    Normal,
];
const ROLES: [&str; 12] = [
    "model",
    "view",
    "projection",
    "model-view",
    "view-projection",
    "model-view-projection",
    "inverse",
    "inverse",
    "inverse",
    "view-projection",
    "light",
    "normal",
];

type Target = (Api, Handedness, bool);
type Fault = fn(&mut Frame);

/// Each engine has its names for the slots, the tools that print them, and its convention.
#[rustfmt::skip]
const ENGINES: [(&str, &[usize], Target); 9] = [
    ("model view projection modelView viewProj mvp invView invProj invViewProj prevViewProj lightSpaceMatrix normalMatrix", &[0, 5, 6, 9], (Api::Opengl, Handedness::Right, false)),
    ("u_Model u_View u_Proj u_MV u_VP u_MVP u_ViewInverse u_ProjInverse u_VPInverse u_LastVP u_ShadowMatrix u_Normal", &[0, 5, 6, 10], (Api::Vulkan, Handedness::Right, false)),
    ("mesh.matrixWorld camera.matrixWorldInverse camera.projectionMatrix mesh.modelViewMatrix viewProjectionMatrix modelViewProjectionMatrix camera.matrixWorld camera.projectionMatrixInverse inverseViewProjectionMatrix previousViewProjectionMatrix light.shadow.matrix mesh.normalMatrix", &[7, 5], (Api::Opengl, Handedness::Right, false)),
    ("world_from_local view_from_world clip_from_view view_from_local clip_from_world clip_from_local world_from_view view_from_clip world_from_clip previous_clip_from_world light_clip_from_world normal_matrix", &[3], (Api::Wgpu, Handedness::Right, true)),
    ("unity_ObjectToWorld unity_MatrixV glstate_matrix_projection UNITY_MATRIX_MV unity_MatrixVP UNITY_MATRIX_MVP unity_MatrixInvV unity_MatrixInvP UNITY_MATRIX_I_VP _PrevViewProjMatrix unity_WorldToShadow[0] UNITY_MATRIX_IT_MV", &[4], (Api::Opengl, Handedness::Right, false)),
    ("LocalToWorld ViewMatrix ProjectionMatrix LocalToView WorldToClip LocalToClip InvViewMatrix ClipToView ClipToWorld PrevWorldToClip ShadowViewProjection NormalMatrix", &[8], (Api::D3d, Handedness::Left, true)),
    ("gWorld gView gProj gWorldView gViewProj gWorldViewProj gInvView gInvProj gInvViewProj gPrevViewProj gShadowTransform gWorldInvTranspose", &[11, 6, 10], (Api::D3d, Handedness::Left, false)),
    ("MODEL_MATRIX VIEW_MATRIX PROJECTION_MATRIX MODELVIEW_MATRIX VIEW_PROJECTION_MATRIX MVP INV_VIEW_MATRIX INV_PROJECTION_MATRIX INV_VIEW_PROJECTION_MATRIX PREV_VIEW_PROJECTION SHADOW_MATRIX NORMAL_MATRIX", &[4, 6], (Api::Vulkan, Handedness::Right, true)),
    ("model_matrix view_matrix proj_matrix modelview viewproj mvp c2w inv_proj inv_viewproj old_viewproj light_viewproj normal_mat", &[1, 2], (Api::Opengl, Handedness::Right, false)),
];

fn printed(name: &str, matrix: DMat4, tool: usize) -> String {
    let matrix = matrix.as_mat4().as_dmat4();
    let lines = |matrix: DMat4, gap: &str| {
        matrix.to_cols_array_2d().map(|line| line.map(|entry| format!("{entry:.6}")).join(gap))
    };
    let indexed = |line: fn(usize, &str) -> String| {
        Vec::from_iter(
            lines(matrix, ", ").iter().enumerate().map(|(at, own)| line(at, own).replace('@', name)),
        )
        .join("\n")
    };
    let field = |index: usize| {
        format!("M{}{}:{}", index / 4 + 1, index % 4 + 1, matrix.to_cols_array()[index] as f32)
    };
    match tool {
        8 => format!("LogTemp: Warning: {name}: [{}]", lines(matrix, " ").join("] [")),
        9 => indexed(|at, numbers| format!("@[{at}] = ({numbers})")),
        10 => {
            format!("{name} float4x4\n{}", indexed(|at, numbers| format!("  @.row{at}  {numbers}  float4")))
        }
        11 => format!(
            "{name} = {{ {{{}}} }}",
            [0, 4, 8, 12].map(|row| [0, 1, 2, 3].map(|at| field(row + at)).join(" ")).join("} {")
        ),
        _ => format!("{name} = {}", super::verdict_tests::printed(matrix, tool)),
    }
}

struct Frame {
    /// These are by slot.
    matrices: [DMat4; 12],
    pasted: Vec<Slot>,
    engine: usize,
    tool: usize,
    /// This is the view from an eye that has moved a little.
    other_view: DMat4,
}

impl Frame {
    fn new(random: &mut fastrand::Rng) -> Self {
        let engine = random.usize(..ENGINES.len());
        let (_, tools, (api, handedness, reversed)) = ENGINES[engine];
        let convention = Convention { handedness, reversed, ..api.convention() };
        let mut vector = |reach: f64| DVec3::from([0; 3].map(|_| reach * (2.0 * random.f64() - 1.0)));
        let (place, turn, away, aside, stretch, sun) =
            (vector(0.6), vector(2.0), vector(1.0), vector(0.4), vector(0.9) + 1.0, vector(1.0));
        let eye = away.normalize() * (5.0 + 30.0 * random.f64());
        let (eye, aside) = if random.u8(..6) == 0 {
            (DVec3::Z * eye.length().round(), DVec3::ZERO)
        } else {
            (eye, aside * f64::from(random.u8(..2)))
        };
        let look_at = |eye| {
            if handedness == Handedness::Right {
                rh::view::look_at_mat4(eye, aside, DVec3::Y)
            } else {
                lh::view::look_at_mat4(eye, aside, DVec3::Y)
            }
        };
        let (fovy, aspect) =
            (f64::from(random.u32(40..90)).to_radians(), [16.0 / 9.0, 4.0 / 3.0, 1.0][random.usize(..3)]);
        let (near, far) = ([0.1, 0.3, 1.0][random.usize(..3)], [100.0, 1000.0][random.usize(..2)]);
        let mut lens = match random.u8(..6) {
            0 => rh::proj::opengl::orthographic(-6.0 * aspect, 6.0 * aspect, -6.0, 6.0, near, far),
            _ => rh::proj::opengl::perspective(fovy, aspect, near, far),
        };
        if reversed && lens.w_axis.w == 0.0 && random.bool() {
            (lens.z_axis.z, lens.w_axis.z) = (-1.0, -2.0 * near);
        }
        let scale = [DVec3::ONE, DVec3::splat(0.01), stretch][random.usize(..3)];
        let model = if random.u8(..5) == 0 {
            DMat4::IDENTITY
        } else {
            DMat4::from_scale_rotation_translation(scale, DQuat::from_scaled_axis(turn), place)
        };
        let (view, other_view, projection) =
            (look_at(eye), look_at(eye + 0.03 * eye.length() * DVec3::ONE), convention.convert(lens));
        let bias =
            DMat4::from_translation(DVec3::new(0.5, 0.5, 0.0)) * DMat4::from_scale(DVec3::new(0.5, 0.5, 1.0));
        let of_light = [
            rh::proj::opengl::orthographic(-10.0, 10.0, -10.0, 10.0, 1.0, 60.0),
            rh::proj::opengl::perspective(0.8, 1.0, 1.0, 60.0),
        ];
        let light = [DMat4::IDENTITY, bias][random.usize(..2)]
            * convention.convert(of_light[random.usize(..2)])
            * look_at(20.0 * sun.normalize());
        let both = projection * view;
        let matrices = [
            model,
            view,
            projection,
            view * model,
            both,
            both * model,
            view.inverse(),
            projection.inverse(),
            both.inverse(),
            projection * other_view,
            light,
            (view * model).inverse().transpose(),
        ];
        let mut pasted = Vec::from(SLOTS);
        random.shuffle(&mut pasted);
        pasted.truncate(random.usize(2..=10));
        Self { matrices, pasted, engine, tool: tools[random.usize(..tools.len())], other_view }
    }

    fn has(&self, slots: &[Slot]) -> bool {
        slots.iter().all(|slot| self.pasted.contains(slot))
    }

    fn name(&self, slot: Slot) -> &str {
        ENGINES[self.engine].0.split(' ').nth(slot as usize).unwrap()
    }

    fn report(&self) -> (String, Value) {
        let text = Vec::from_iter(
            self.pasted.iter().map(|&slot| printed(self.name(slot), self.matrices[slot as usize], self.tool)),
        )
        .join("\n");
        let report = explain(&text, Hints::default()).unwrap_or_else(|error| panic!("{error}\n{text}"));
        (format!("{text}\n{}", report.to_text()), report.to_json())
    }
}

fn each<'a>(report: &'a Value, list: &str, field: &str) -> Vec<&'a str> {
    report[list].as_array().unwrap().iter().map(|one| one[field].as_str().unwrap()).collect()
}

#[test]
fn no_correct_frame_is_blamed_and_each_with_a_view_and_a_projection_gets_its_verdict() {
    let (mut random, mut wrong) = (fastrand::Rng::with_seed(1), Vec::new());
    for _ in 0..2000 {
        let frame = Frame::new(&mut random);
        let (text, report) = frame.report();
        let is_right = each(&report, "matrices", "name")
            == Vec::from_iter(frame.pasted.iter().map(|&slot| frame.name(slot)))
            && each(&report, "matrices", "role")
                == Vec::from_iter(frame.pasted.iter().map(|&slot| ROLES[slot as usize]))
            && !each(&report, "findings", "severity").contains(&"error")
            && report["verdict"]["visible"] != false
            && (!frame.has(&[View, Projection]) || report["verdict"]["visible"] == true);
        wrong.extend((!is_right).then_some(text));
    }
    wrong.sort_by_key(String::len);
    assert!(
        wrong.is_empty(),
        "{} frames, such as:\n{}",
        wrong.len(),
        wrong[..wrong.len().min(5)].join("\n-----\n")
    );
}

#[test]
fn a_planted_fault_is_named() {
    let mut random = fastrand::Rng::with_seed(2);
    let faults: [(&str, &[Slot], Fault); 8] = [
        ("stale-product", &[ViewProjection, View, Projection], |frame| {
            frame.matrices[4] = frame.matrices[2] * frame.other_view
        }),
        ("stale-product", &[ViewProjection, View, Projection], |frame| {
            frame.matrices[4] = frame.matrices[1] * frame.matrices[2]
        }),
        ("stale-product", &[InverseView, View], |frame| frame.matrices[6] = frame.other_view.inverse()),
        ("stale-product", &[InverseViewProjection, View, Projection], |frame| {
            frame.matrices[8] = (frame.matrices[2] * frame.other_view).inverse()
        }),
        ("stale-product", &[Whole, Model, ViewProjection], |frame| {
            frame.matrices[5] = frame.matrices[2] * frame.other_view * frame.matrices[0]
        }),
        ("transposed", &[View, Projection, ViewProjection], |frame| {
            frame.matrices[1] = frame.matrices[1].transpose()
        }),
        ("mirrored", &[Model, Projection], |frame| frame.matrices[0].x_axis *= -1.0),
        ("look-along-up", &[View, Projection], |frame| {
            frame.matrices[1] = DMat4::from_scale(DVec3::Z) * frame.matrices[1]
        }),
    ];
    for (code, needed, plant) in faults {
        let mut missed = Vec::new();
        for _ in 0..100 {
            let mut frame =
                std::iter::repeat_with(|| Frame::new(&mut random)).find(|frame| frame.has(needed)).unwrap();
            plant(&mut frame);
            let (text, report) = frame.report();
            let is_named = each(&report, "findings", "code").contains(&code);
            assert!(
                code == "mirrored" || report["verdict"]["visible"] != true,
                "{code} is called correct:\n{text}"
            );
            missed.extend((!is_named).then_some(text));
        }
        assert!(missed.len() <= 5, "{code}: {} of 100 are missed, such as:\n{}", missed.len(), missed[0]);
    }
}

#[test]
fn without_names_the_numbers_still_show_the_relations_and_nothing_is_blamed() {
    let (mut random, mut wrong) = (fastrand::Rng::with_seed(3), Vec::new());
    for _ in 0..500 {
        let frame = Frame::new(&mut random);
        let text = Vec::from_iter(
            frame.pasted.iter().map(|&slot| super::verdict_tests::printed(frame.matrices[slot as usize], 0)),
        )
        .join("\n");
        let text = if frame.has(&[Normal]) { continue } else { text };
        let report = explain(&text, Hints::default()).unwrap();
        let (said, report) = (report.to_text(), report.to_json());
        let is_related = !frame.has(&[View, Projection, ViewProjection])
            || !each(&report, "relations", "equals").is_empty();
        let is_blamed =
            each(&report, "findings", "severity").contains(&"error") || report["verdict"]["visible"] == false;
        wrong.extend((is_blamed || !is_related).then(|| format!("{:?}\n{text}\n{said}", frame.pasted)));
    }
    wrong.sort_by_key(String::len);
    assert!(
        wrong.is_empty(),
        "{} frames, such as:\n{}",
        wrong.len(),
        wrong[..wrong.len().min(4)].join("\n-----\n")
    );
}

#[test]
fn points_keep_their_pixels_from_any_api_to_any_other() {
    let mut random = fastrand::Rng::with_seed(4);
    let pixel = |clip: glam::DVec4, api: Api| {
        Size::DEFAULT.pixel_from_ndc(
            glam::DVec2::new(clip.x, if api == Api::Vulkan { -clip.y } else { clip.y }) / clip.w,
        )
    };
    for _ in 0..1000 {
        let frame = Frame::new(&mut random);
        let slot = [Projection, ViewProjection, Whole][random.usize(..3)];
        let signs = DVec3::from([0; 3].map(|_| if random.bool() { 1.0 } else { -1.0 })).with_z(1.0);
        let matrix = DMat4::from_scale(signs) * frame.matrices[slot as usize];
        let [from, to] = [0; 2].map(|_| Api::ALL[random.usize(..Api::ALL.len())]);
        let text = format!("{} = {}", frame.name(slot), super::verdict_tests::printed(matrix, 7));
        let report = explain(&text, Hints { from: Some(from), ..Hints::default() }).unwrap();
        let converted = report
            .clip_space(Some(from))
            .and_then(|own| report.convert(own, to.convention()))
            .unwrap_or_else(|| panic!("{text}"));
        let point = glam::DVec4::new(0.3, -0.7, -2.0, 1.0);
        let (before, after) = (pixel(matrix * point, from), pixel(converted * point, to));
        assert!(
            before.abs_diff_eq(after, 1e-6 * before.length()),
            "{text}\nfrom {from:?} to {to:?}: {before} {after}\n{}",
            report.to_text()
        );
    }
}
