//! The tour's steps. In the texts, `$n` is a symbol and `{a|b}` a fraction; `= ?` works a formula out.

use glam::DVec3;

use super::action::{Action, Nudge, Workspace};
use super::keys::Chord::{self, Plain, Shift};
use super::keys::Key::{Letter, Up};
use super::symbol::Symbol;
use super::vantage::Viewpoint;
use crate::camera::{DepthBuffer, ImagePlane, Size};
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
    pub formula: &'static str,
    pub sentences: [&'static str; 2],
    pub key: Chord,
    /// Goes on from "Press" and the key.
    pub task: &'static str,
}

/// Close, and with round planes, so that the triangles are wide and the arithmetic is easy.
pub fn teapot_camera(size: Size) -> Result<CameraSpec> {
    let aim =
        Aim { eye: Some(DVec3::new(0.7, 2.1, 5.3)), target: Some(DVec3::new(0.0, 1.2, 0.0)), up: DVec3::Y };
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

const CLOSE_NEAR: Action = Action::Set(Symbol::Near, 0.0003);

pub const LESSONS: [Lesson; 14] = [
    Lesson {
        title: "Two triangles of one shape",
        subject: Subject::Teapot,
        viewpoint: Viewpoint::Side,
        setup: &[],
        row: Some(1),
        formula: "$y′ = {$n·$y|−$z} = ?",
        sentences: [
            "The ray from the white point to the eye crosses the near plane at height $y′, and that is where the point is drawn.",
            "The small triangle has the shape of the large one, so $y′ is the point's height $y over its distance −$z, times $n.",
        ],
        key: Plain(Letter('s')),
        task: "a few times to step back: the distance grows, and $y′ shrinks.",
    },
    Lesson {
        title: "Why $w is −$z",
        subject: Subject::Teapot,
        viewpoint: Viewpoint::Side,
        setup: &[Action::Nudge(Nudge::Forward, -2.0)],
        row: Some(3),
        formula: "$w = 0·$x + 0·$y − 1·$z = #w",
        sentences: [
            "Perspective means dividing by distance, and a matrix can only multiply and add.",
            "So its last row copies the distance −$z into a fourth number, $w, and afterwards the GPU divides the other three by $w.",
        ],
        key: Plain(Letter('w')),
        task: "to step closer, and watch $w in the chain keep equal to −$z.",
    },
    Lesson {
        title: "From [$l, $r] to [−1, 1]",
        subject: Subject::Teapot,
        viewpoint: Viewpoint::Top,
        setup: &[],
        row: Some(0),
        formula: "{2$x′ − ($r + $l)|$r − $l} = ?",
        sentences: [
            "Seen from above, the picture runs from $l to $r on the near plane, but the GPU wants every picture to run from −1 to 1: normalised device coordinates, or NDC.",
            "The first row does that, by taking the middle away from $x′ and dividing by half the width.",
        ],
        key: Plain(Letter('a')),
        task: "to step left. As $x′ passes $r, the first number of NDC passes 1, and the point leaves the picture.",
    },
    Lesson {
        title: "Solving for A and B",
        subject: Subject::Teapot,
        viewpoint: Viewpoint::Side,
        setup: &[],
        row: Some(2),
        formula: "depth = {A·$z + B|−$z}     A = −{$f + $n|$f − $n}     B = −{2$f$n|$f − $n}",
        sentences: [
            "Depth is divided by $w too, so the third row has only two numbers to choose, A and B.",
            "Asking for depth −1 where −$z is $n, and 1 where −$z is $f, gives two equations, and these are their solution.",
        ],
        key: Plain(Letter('n')),
        task: "a few times. As the near plane passes the point, OpenGL's depth passes −1.",
    },
    Lesson {
        title: "From an angle to the sides",
        subject: Subject::Teapot,
        viewpoint: Viewpoint::Side,
        setup: &[Action::Set(Symbol::Fovy, 46.0)],
        row: Some(1),
        formula: "$t = $n·tan {$fovy|2} = #t     $r = $t·aspect = #r",
        sentences: [
            "Half the field of view is the angle at the eye of a right triangle with sides $n and $t, so its tangent gives $t.",
            "The aspect, which is the picture's width over its height, then gives $r; and $b and $l are their negatives.",
        ],
        key: Plain(Up),
        task: "to widen the angle: $t and $r grow, and the first two entries of the diagonal shrink.",
    },
    Lesson {
        title: "Moving near does not zoom",
        subject: Subject::Teapot,
        viewpoint: Viewpoint::Top,
        setup: &[],
        row: Some(0),
        formula: "{2$n|$r − $l} = ?",
        sentences: [
            "This entry has $n in it, so it looks as if moving the near plane should zoom the picture.",
            "But $l and $r are measured on that plane, so they shrink in step with $n, and the fraction stays as it is.",
        ],
        key: Shift(Letter('n')),
        task: "a few times: of the matrix's numbers, only the third row's change.",
    },
    Lesson {
        title: "An off-centre frustum",
        subject: Subject::Teapot,
        viewpoint: Viewpoint::Top,
        setup: &[Action::Nudge(Nudge::LensShift, 1.0)],
        row: Some(0),
        formula: "{$r + $l|$r − $l} = ?",
        sentences: [
            "Where $l is not −$r, the frustum leans, as it does in a headset and in most calibrated cameras.",
            "The third column is then no longer 0: it shears the frustum back onto the axis, so the picture slides without turning.",
        ],
        key: Plain(Letter('l')),
        task: "a few times to lean the frustum further to the right.",
    },
    Lesson {
        title: "The cube",
        subject: Subject::Teapot,
        viewpoint: Viewpoint::Free,
        setup: &[],
        row: None,
        formula: "NDC = {clip|$w}",
        sentences: [
            "The matrix and the divide together send the frustum's eight corners to those of a cube, from −1 to 1 each way.",
            "Rays that met at the eye are parallel in there, so the GPU gets the picture by simply leaving depth out.",
        ],
        key: Plain(Letter('b')),
        task: "to bend the frustum into the cube, with the teapot in it.",
    },
    Lesson {
        title: "From OpenGL to wgpu",
        subject: Subject::Teapot,
        viewpoint: Viewpoint::Side,
        setup: &[Action::SetBend(1.0)],
        row: Some(2),
        formula: "wgpu's depth = {OpenGL's depth + 1|2}",
        sentences: [
            "wgpu, like Direct3D, Metal and Vulkan, keeps only depths from 0 to 1, and would cut away the front half of OpenGL's cube.",
            "OPENGL_TO_WGPU halves the third number and adds half of $w, which after the divide is the squeeze that is needed.",
        ],
        key: Plain(Letter('k')),
        task: "to squeeze the cube into wgpu's range, and again to let it out.",
    },
    Lesson {
        title: "Rows and columns",
        subject: Subject::Teapot,
        viewpoint: Viewpoint::Side,
        setup: &[],
        row: Some(3),
        formula: "(M × v)ᵀ = vᵀ × Mᵀ",
        sentences: [
            "Here the point is a column to the right of the matrix, but Direct3D's books write it as a row to the left, and transpose the matrix to suit.",
            "The results are the same, and the −1 tells you which you have: it is in the last row, or in the last column.",
        ],
        key: Plain(Letter('m')),
        task: "to switch between the two, and follow the −1.",
    },
    Lesson {
        title: "The simple matrix",
        subject: Subject::Teapot,
        viewpoint: Viewpoint::Side,
        setup: &[],
        row: None,
        formula: "s = {1|tan($fovy/2)}",
        sentences: [
            "Many books use a shorter matrix, which scales by s, sends depth straight to 0..1, and leaves the aspect for afterwards.",
            "It shares no formula with OpenGL's, and yet it gives every point the same NDC and the same pixel.",
        ],
        key: Plain(Letter('j')),
        task: "to switch matrices: the start of the chain changes, and its end does not.",
    },
    Lesson {
        title: "Z-fighting",
        subject: Subject::Posters,
        viewpoint: Viewpoint::Free,
        setup: &[Action::SetBuffer(DepthBuffer::Unorm24)],
        row: None,
        formula: "smallest gap ≈ {$z²|$n} · 2⁻²⁴",
        sentences: [
            "Depth goes with 1/distance, so about half of the buffer's values are spent between $n and 2$n.",
            "With a tiny $n so few are left for the wall that its posters get the same value as it does, and the two fight for each pixel.",
        ],
        key: Shift(Letter('n')),
        task: "and hold it, until the posters break up one after another.",
    },
    Lesson {
        title: "The first cure: move near out",
        subject: Subject::Posters,
        viewpoint: Viewpoint::Free,
        setup: &[Action::SetBuffer(DepthBuffer::Unorm24), CLOSE_NEAR],
        row: None,
        formula: "smallest gap ≈ {$z²|$n} · 2⁻²⁴",
        sentences: [
            "The gap that the buffer needs shrinks in proportion as $n grows, while $f hardly matters.",
            "So put the near plane as far out as the scene allows.",
        ],
        key: Plain(Letter('c')),
        task: "to fit the planes to the wall, and watch the lower plot drop.",
    },
    Lesson {
        title: "The second cure: reverse a float buffer",
        subject: Subject::Posters,
        viewpoint: Viewpoint::Free,
        setup: &[CLOSE_NEAR],
        row: None,
        formula: "stored = 1 − depth ≈ {$n|−$z}",
        sentences: [
            "Floats are finest near 0, which a plain buffer wastes on the near plane.",
            "Store 1 there and 0 at the far plane, and the fine values go to the distance, where they are needed, so that even a tiny $n does no harm.",
        ],
        key: Plain(Letter('z')),
        task: "to go from float32 to float32-reversed.",
    },
];
