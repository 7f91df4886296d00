//! The tour's steps. In the texts, `$n` is a symbol and `{a|b}` a fraction; `= ?` works a formula out.

use glam::DVec3;

use super::action::{Action, CameraAction, Nudge, PanelAction, Workspace};
use super::keys::Chord::{self, Plain, Shift};
use super::keys::Key::{Letter, Up};
use super::symbol::Symbol;
use super::vantage::Viewpoint;
use crate::camera::{Api, DepthBuffer, ImagePlane, Size};
use crate::error::Result;
use crate::framing::{Aim, CameraSpec, Placement, Planes};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Teapot,
    /// The built-in scene for z-fighting.
    Posters,
}

pub struct Lesson {
    pub title: &'static str,
    pub subject: Subject,
    pub viewpoint: Viewpoint,
    /// From the subject's own camera.
    pub setup: &'static [Action],
    /// The matrix's row that it is about.
    pub row: Option<usize>,
    /// The diagram shows the triangle of n and t, in place of the point's.
    pub shows_half_angle: bool,
    pub formula: &'static str,
    pub sentences: [&'static str; 2],
    pub key: Chord,
    /// Goes on from "Press" and the key.
    pub task: &'static str,
}

/// Close, and with round planes, so that the triangles are wide and the arithmetic is easy.
pub fn teapot_camera(size: Size) -> Result<CameraSpec> {
    let aim =
        Aim { eye: Some(DVec3::new(0.7, 2.3, 5.3)), target: Some(DVec3::new(0.0, 1.2, 0.0)), up: DVec3::Y };
    Ok(CameraSpec {
        placement: Placement::Aimed(aim),
        planes: Planes::fixed(Some((3.0, 8.0))),
        ..usual_camera(size)?
    })
}

impl Subject {
    pub fn camera(self, size: Size) -> Result<CameraSpec> {
        if self == Self::Teapot { teapot_camera(size) } else { usual_camera(size) }
    }

    pub fn workspace(self) -> Workspace {
        if self == Self::Teapot { Workspace::Matrix } else { Workspace::Depth }
    }
}

pub fn usual_camera(size: Size) -> Result<CameraSpec> {
    Ok(CameraSpec::new(ImagePlane::from_fovy(60_f64.to_radians(), size.aspect())?.into(), size))
}

const CLOSE_NEAR: Action = Action::Camera(CameraAction::Set(Symbol::Near, 0.0003));

/// Until wgpu has been introduced, there is no conversion in the chain.
const IN_OPENGL: Action = Action::Panel(PanelAction::SetApi(Api::Opengl));
const IN_WGPU: Action = Action::Panel(PanelAction::SetApi(Api::Wgpu));

const USUAL: Lesson = Lesson {
    title: "",
    subject: Subject::Teapot,
    viewpoint: Viewpoint::Side,
    setup: &[IN_OPENGL],
    row: None,
    shows_half_angle: false,
    formula: "",
    sentences: [""; 2],
    key: Plain(Up),
    task: "",
};

#[rustfmt::skip]
pub const LESSONS: [Lesson; 15] = [
    Lesson {
        title: "What a camera sees",
        formula: "",
        sentences: [
            "On the left is a camera's picture, and on the right that camera from the side, looking along its own −$z axis.",
            "It sees what is in its frustum: the pyramid that spreads from the eye, between a near plane at distance $n and a far plane at $f.",
        ],
        key: Plain(Letter('n')),
        task: "a few times: the near plane moves away, and cuts into the teapot.",
        ..USUAL
    },
    Lesson {
        title: "Two triangles of one shape",
        row: Some(1),
        formula: "$y′ = {$n·$y|−$z} = ?",
        sentences: [
            "The ray from the white point to the eye crosses the near plane at height $y′, and that is where the point is drawn.",
            "The small triangle has the shape of the large one, so $y′ is the point's height $y over its distance −$z, times $n.",
        ],
        key: Plain(Letter('s')),
        task: "a few times to step back: the distance grows, and $y′ shrinks.",
        ..USUAL
    },
    Lesson {
        title: "Why $w is −$z",
        setup: &[IN_OPENGL, Action::Camera(CameraAction::Nudge(Nudge::Forward, -2.0))],
        row: Some(3),
        formula: "$w = 0·$x + 0·$y − 1·$z + 0·1 = #w",
        sentences: [
            "Above, a matrix times the point gives its clip coordinates, but a matrix only multiplies and adds, and perspective must divide by distance.",
            "So the point gets a fourth number, 1, and the last row turns that into $w = −$z, by which the GPU then divides the other three.",
        ],
        key: Plain(Letter('w')),
        task: "to step closer, and watch $w keep equal to −$z.",
        ..USUAL
    },
    Lesson {
        title: "From [$l, $r] to [−1, 1]",
        viewpoint: Viewpoint::Top,
        row: Some(0),
        formula: "{2$x′ − ($r + $l)|$r − $l} = ?",
        sentences: [
            "From above, the picture runs from $l to $r, and this takes it to −1..1: normalised device coordinates, or NDC.",
            "Put $n·$x/−$z for $x′ and multiply by $w, and what is left is the first row: 2$n/($r − $l) times $x, plus ($r + $l)/($r − $l) times $z.",
        ],
        key: Plain(Letter('a')),
        task: "to step left. As $x′ passes $r, the first number of NDC passes 1, and the point leaves the picture.",
        ..USUAL
    },
    Lesson {
        title: "Solving for A and B",
        row: Some(2),
        formula: "{−A·$n + B|$n} = −1     {−A·$f + B|$f} = 1",
        sentences: [
            "NDC's third number, depth, must not depend on $x or $y, so the third row is 0, 0, A, B, and depth is (A·$z + B)/−$z.",
            "Asking for −1 on the near plane and 1 on the far plane gives these two equations, whose solution is the two fractions in that row.",
        ],
        key: Plain(Letter('n')),
        task: "a few times. As the near plane passes the point, its depth passes −1, and it is cut away.",
        ..USUAL
    },
    Lesson {
        title: "From an angle to the sides",
        setup: &[IN_OPENGL, Action::Camera(CameraAction::Set(Symbol::Fovy, 46.0))],
        row: Some(1),
        shows_half_angle: true,
        formula: "$t = $n·tan {$fovy|2} = #t     $r = $t·aspect = #r",
        sentences: [
            "The shaded triangle has half the field of view at the eye, so $t is $n times the tangent of that angle.",
            "The aspect, which is the picture's width over its height, then gives $r; and $b and $l are −$t and −$r.",
        ],
        key: Plain(Up),
        task: "to widen the angle: $t and $r grow, and the first two entries of the diagonal shrink.",
        ..USUAL
    },
    Lesson {
        title: "Moving near does not zoom",
        viewpoint: Viewpoint::Top,
        row: Some(0),
        formula: "{2$n|$r − $l} = ?",
        sentences: [
            "This entry has $n in it, so it looks as if moving the near plane should zoom the picture.",
            "But $l and $r are measured on that plane, so they shrink in step with $n, and the fraction stays as it is.",
        ],
        key: Shift(Letter('n')),
        task: "a few times: of the matrix's numbers, only the third row's change.",
        ..USUAL
    },
    Lesson {
        title: "An off-centre frustum",
        viewpoint: Viewpoint::Top,
        setup: &[IN_OPENGL, Action::Camera(CameraAction::Nudge(Nudge::LensShift, 1.0))],
        row: Some(0),
        formula: "{$r + $l|$r − $l} = ?",
        sentences: [
            "Where $l is not −$r, the frustum leans, as it does in a headset and in most calibrated cameras.",
            "This entry of the first row is then no longer 0: it shears the frustum back onto the axis, so the picture slides without turning.",
        ],
        key: Plain(Letter('l')),
        task: "a few times to lean the frustum further to the right.",
        ..USUAL
    },
    Lesson {
        title: "The cube",
        viewpoint: Viewpoint::Free,
        formula: "NDC = {clip|$w}",
        sentences: [
            "The matrix and the divide together send the frustum's eight corners to those of a cube, from −1 to 1 each way.",
            "Rays that met at the eye are parallel in there, so the GPU gets the picture by simply leaving depth out.",
        ],
        key: Plain(Letter('b')),
        task: "and wait while the frustum bends into the cube, with the teapot in it.",
        ..USUAL
    },
    Lesson {
        title: "From OpenGL to wgpu",
        setup: &[Action::Panel(PanelAction::SetBend(1.0))],
        row: Some(2),
        formula: "wgpu's depth = {OpenGL's depth + 1|2}",
        sentences: [
            "That cube is the graphics library OpenGL's; wgpu, which draws this window, keeps only depths from 0 to 1, as Direct3D, Metal and Vulkan do.",
            "So a second matrix, OPENGL_TO_WGPU, halves the third number and adds half of $w, which after the divide is this squeeze.",
        ],
        key: Plain(Letter('k')),
        task: "to squeeze the cube into wgpu's range, and again to let it out.",
        ..USUAL
    },
    Lesson {
        title: "Rows and columns",
        setup: &[IN_WGPU],
        row: Some(3),
        formula: "(M × v)ᵀ = vᵀ × Mᵀ",
        sentences: [
            "Here the point is a column to the right of the matrix, but Direct3D's books write it as a row to the left, and transpose the matrix to suit.",
            "The results are the same, and the −1 tells you which you have: it is in the last row, or in the last column.",
        ],
        key: Plain(Letter('m')),
        task: "to switch between the two, and follow the −1.",
        ..USUAL
    },
    Lesson {
        title: "The simple matrix",
        setup: &[IN_WGPU],
        formula: "",
        sentences: [
            "Many books use a matrix with fewer symbols, which zooms by 1/tan($fovy/2), sends depth straight to 0..1, and leaves the aspect for afterwards.",
            "It shares no formula with OpenGL's, and yet it gives every point the same NDC and the same pixel.",
        ],
        key: Plain(Letter('j')),
        task: "to switch matrices: the numbers on the left change, and those on the right do not.",
        ..USUAL
    },
    Lesson {
        title: "Z-fighting",
        viewpoint: Viewpoint::Free,
        subject: Subject::Posters,
        setup: &[Action::Camera(CameraAction::SetBuffer(DepthBuffer::Unorm24))],
        formula: "gap ≈ {$z²|$n · 2²⁴}",
        sentences: [
            "To know what is in front, the GPU keeps each pixel's depth in a buffer, here of 24 bits, whose steps grow with distance squared.",
            "With a tiny $n, a poster and its wall fall within one step, and rounding decides which is drawn: they z-fight.",
        ],
        key: Shift(Letter('n')),
        task: "and hold it, until the posters break up one after another.",
        ..USUAL
    },
    Lesson {
        title: "The first cure: move near out",
        viewpoint: Viewpoint::Free,
        subject: Subject::Posters,
        setup: &[Action::Camera(CameraAction::SetBuffer(DepthBuffer::Unorm24)), CLOSE_NEAR],
        formula: "gap ≈ {$z²|$n · 2²⁴}",
        sentences: [
            "The gap that the buffer needs between two surfaces shrinks in proportion as $n grows, while $f hardly matters.",
            "So put the near plane as far out as the scene allows.",
        ],
        key: Plain(Letter('c')),
        task: "to fit the planes to the wall, and watch the lower plot drop.",
        ..USUAL
    },
    Lesson {
        title: "The second cure: reverse a float buffer",
        viewpoint: Viewpoint::Free,
        subject: Subject::Posters,
        setup: &[CLOSE_NEAR],
        formula: "stored = 1 − depth ≈ {$n|−$z}",
        sentences: [
            "Floating-point numbers are finest near 0, which a plain buffer wastes on the near plane.",
            "Store 1 there and 0 at the far plane, and the fine steps go to the distance, where they are needed, so that even a tiny $n does no harm.",
        ],
        key: Plain(Letter('z')),
        task: "to go from float32 to float32-reversed.",
        ..USUAL
    },
];
