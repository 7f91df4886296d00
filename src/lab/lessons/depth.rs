//! Holds the tour's middle steps, on the third row and the way from the finished matrix to a pixel.

use super::sides::NEAR_FROM_THE_SIDE;
use crate::camera::DepthRange;
use crate::lab::action::{CameraAction, PanelAction};
use crate::lab::keys::Chord::Plain;
use crate::lab::keys::Key::{Letter, Up};
use crate::lab::lesson::{Cue, Figure, Filled, Lesson, Line, Question};
use crate::lab::symbol::Symbol::*;
use crate::lab::vantage::Viewpoint;

const BETWEEN_THE_PLANES: Figure = Figure::Diagram(Viewpoint::Side, [-1.2, 14.8], [-3.0, 3.0]);

#[rustfmt::skip]
pub static EQUATIONS: Lesson = Lesson {
    title: "The third row: two unknowns",
    figure: BETWEEN_THE_PLANES,
    intro: "To know what is in front of what, the GPU needs a depth for each point. That is $z_ndc. Like the other two, it must run from −1 to 1: \
            from the near plane to the far one. Whatever falls outside is cut away, apart from the grid, which is only a guide.",
    labels: &[Near, Far, Z],
    matrix: Filled::SecondRow,
    row: Some(2),
    lines: &[
        Line::new("$z_clip = 0·$x + 0·$y + $A·$z + $B·1",
                  "Moving sideways must not change a point's depth, so the first two entries are 0. Call the other two $A and $B.").filling(Filled::Unknowns),
        Line::new("$z_ndc = {$A·$z + $B|−$z}",
                  "This too is divided by −$z. Without $B, the $z would cancel, and every point would get the same depth. That is why the matrix is \
                   given the constant 1."),
        Line::new("{−$A·$n + $B|$n} = −1 ?", "On the near plane, $z is −$n, and the depth must be −1."),
        Line::new("{−$A·$f + $B|$f} = 1 ?", "On the far plane, $z is −$f, and the depth must be 1. That makes two equations for two unknowns."),
    ],
    ..Lesson::USUAL
};

#[rustfmt::skip]
pub static SOLUTION: Lesson = Lesson {
    title: "Solving for $A and $B",
    figure: BETWEEN_THE_PLANES,
    intro: "The near plane gave (−$A·$n + $B)/$n = −1, and the far plane gave (−$A·$f + $B)/$f = 1. We will subtract one from the other, so that $B drops out.",
    labels: &[Near, Far],
    matrix: Filled::Unknowns,
    row: Some(2),
    lines: &[
        Line::new("−$A·$n + $B = −$n     and     −$A·$f + $B = $f", "Multiply the near plane's equation by $n, and the far plane's by $f."),
        Line::new("−$A·($f − $n) = $f + $n ?", "Subtract the first from the second."),
        Line::new("$A = −{$f + $n|$f − $n} = ?", "Divide by −($f − $n). That is the third entry.").filling(Filled::SolvedA),
        Line::new("$B = $A·$n − $n = −$n·{($f + $n) + ($f − $n)|$f − $n}", "The first equation gives $B. Put $A into it, and write $n as $n·($f − $n)/($f − $n)."),
        Line::new("$B = −{2$f·$n|$f − $n} = ?", "On top, +$n and −$n cancel. The matrix is complete! It is the one that the graphics library OpenGL uses.")
            .filling(Filled::Whole).labelling(&[NdcZ]),
    ],
    task: Some((Plain(Letter('n')), "and hold it. As the near plane passes the point, its $z_ndc passes −1, and it is cut away.")),
    ..Lesson::USUAL
};

#[rustfmt::skip]
pub static ANGLE: Lesson = Lesson {
    title: "From an angle to the edges",
    figure: NEAR_FROM_THE_SIDE,
    intro: "People seldom choose $l, $r, $b and $t. They choose the field of view, $fovy, which is the angle from the bottom of the frustum to its top. \
            And they centre the picture, so that $b is −$t and $l is −$r.",
    labels: &[Fovy, Near, Top],
    matrix: Filled::Whole,
    row: Some(1),
    lines: &[
        Line::new("$t = $n·tan($fovy/2) = ?", "The shaded triangle has half of that angle at the eye. Its tangent is the height over the length, $t over $n."),
        Line::new("$r = $t·$aspect = ?", "The $aspect is the picture's width over its height. Here it is 4 to 3."),
        Line::new("{2$n|$t − $b} = {2$n|2$t} = {1|tan($fovy/2)} = #", "Put $t into the second row's entry. It turns out to depend on the angle alone."),
        Line::new("{2$n|$r − $l} = {1|$aspect·tan($fovy/2)} = #", "The first row's entry is the same, divided by the $aspect. That is why most libraries ask for only an angle, an aspect, $n and $f."),
    ],
    task: Some((Plain(Up), "a few times to widen the angle. $t grows, the entry shrinks, and so does the teapot.")),
    ..Lesson::USUAL
};

#[rustfmt::skip]
pub static NEAR_DOUBLES: Lesson = Lesson {
    title: "Moving the near plane",
    figure: BETWEEN_THE_PLANES,
    intro: "The picture is painted on the near plane, and $n stands in both of the first two rows. We are about to move that plane from 3 to 6, \
            and keep the field of view as it is.",
    labels: &[Near, Top, YOnNear],
    matrix: Filled::Whole,
    row: Some(1),
    question: Some(Question {
        text: "What happens to the teapot if near doubles?",
        choices: ["It looks twice as large", "It looks half as large", "Nothing"],
        answer: 2,
    }),
    lines: &[
        Line::new("$y_ndc = {$y′|$t} = ?", "The picture is centred, so $y_ndc is just $y′ over $t. $y′ has doubled. But $t is measured on the same plane, and has doubled too. So the point is just as far up the picture.")
            .doing(&Cue::Camera(CameraAction::Set(Near, 6.0))),
        Line::new("{2$n|$t − $b} = ?", "The entry has not changed either. $n decides only what is cut away and, through the third row, what depth a point gets."),
    ],
    task: Some((Plain(Letter('n')), "a few times, until the near plane cuts the teapot.")),
    ..Lesson::USUAL
};

#[rustfmt::skip]
pub static CUBE: Lesson = Lesson {
    title: "The frustum becomes a cube",
    intro: "All three NDC run from −1 to 1. So the matrix and the division together bend the frustum into a cube, with the teapot in it. \
            From the side, that cube is a square.",
    labels: &[Near, Far, Z],
    matrix: Filled::Whole,
    row: Some(2),
    question: Some(Question {
        text: "The point is nearly halfway between the planes. Where will it be in the cube?",
        choices: ["Nearer the front", "Nearly halfway", "Nearer the back"],
        answer: 2,
    }),
    lines: &[
        Line::new("$z_ndc = {$A·$z + $B|−$z} = −$A + {$B|−$z} = #",
                  "Depth follows 1 over the distance, and not the distance itself. What is close to the eye is stretched, and what is far is squeezed.")
            .doing(&Cue::Panel(PanelAction::PlayBend)),
        Line::new("", "The lines that met at the eye are now parallel. So the GPU gets the picture by leaving the depth out, and keeping $x_ndc and $y_ndc."),
    ],
    task: Some((Plain(Letter('b')), "to watch it bend back, and again to bend it once more.")),
    ..Lesson::USUAL
};

#[rustfmt::skip]
pub static PIXEL: Lesson = Lesson {
    title: "From NDC to a pixel",
    figure: Figure::Pixels,
    intro: "The picture is $W pixels wide and $H high. On the right is one row of them. An $x_ndc of −1 is the left edge of the first pixel, \
            and 1 is the right edge of the last.",
    labels: &[NdcX],
    lines: &[
        Line::new("0 ≤ {$x_ndc + 1|2} ≤ 1 ?", "Add 1 and halve it, to get the share of the picture's width."),
        Line::new("0 ≤ {$x_ndc + 1|2}·$W ≤ $W ?", "Multiply by $W. This counts pixels from the picture's left edge."),
        Line::new("$u = {$x_ndc + 1|2}·$W − {1|2} = ?",
                  "But a pixel takes its colour at its centre, which is half a pixel in from its edge. Pixels are numbered from 0 at their centres, \
                   so subtract a half. Round $u, and you have the column.").labelling(&[U]),
        Line::new("$v = {1 − $y_ndc|2}·$H − {1|2} = ?", "The row, $v, counts down from the top, while $y_ndc counts up. So its sign is turned round."),
    ],
    task: Some((Plain(Letter('d')), "to move the camera right, and watch the point move to other pixels.")),
    ..Lesson::USUAL
};

#[rustfmt::skip]
pub static WGPU: Lesson = Lesson {
    title: "From OpenGL to wgpu",
    setup: &[Cue::Panel(PanelAction::SetBend(1.0))],
    intro: "Depth from −1 to 1 is OpenGL's choice. This window is drawn by another library, wgpu, which keeps only depths from 0 to 1. So do \
            Direct3D, Metal and Vulkan. Given OpenGL's matrix, they would cut away the front half of the cube.",
    matrix: Filled::Whole,
    row: Some(2),
    lines: &[
        Line::new("$z_wgpu = {$z_ndc + 1|2} = ?", "So squeeze the cube into its back half. Call the new depth $z_wgpu.")
            .doing(&Cue::Panel(PanelAction::SetCube(DepthRange::ZeroToOne))),
        Line::new("$z_wgpu = {0.5·$z_clip + 0.5·$w|$w} = #",
                  "This must happen before the division by $w. So write $z_ndc as $z_clip/$w, and 1 as $w/$w. The top of the fraction is the third \
                   row of a second matrix, which leaves the other three numbers as they are.").filling(Filled::Conversion),
        Line::new("$z_wgpu = {$f|$f − $n}·(1 − {$n|−$z}) = #",
                  "One matrix can do both jobs. Its third row is half of the old third row plus half of the last, so $A and $B change. Divide that \
                   row's result by −$z to get this. It is the matrix that draws the picture on the left.").filling(Filled::Uploaded).doing(&Cue::Panel(PanelAction::ShowProduct(true))),
    ],
    task: Some((Plain(Letter('k')), "to switch the cube between OpenGL's depth and wgpu's.")),
    ..Lesson::USUAL
};

#[rustfmt::skip]
pub static ROW_VECTORS: Lesson = Lesson {
    title: "The same matrix in other books",
    figure: BETWEEN_THE_PLANES,
    intro: "This is OpenGL's matrix again. Each of its rows makes one result. Some books, such as Direct3D's, let each column make one. They write \
            the rows as columns, which is called the transpose. A program may print a matrix either way.",
    matrix: Filled::Whole,
    row: Some(3),
    lines: &[
        Line::new("", "The results are the same. To tell which you are looking at, find the lone −1. It is in the last row in ours, and in the last column in \
                       the transpose. If it is +1, that camera looks along +$z.").doing(&Cue::Panel(PanelAction::SetRowVectors(true))),
    ],
    task: Some((Plain(Letter('m')), "to switch between the two, and follow the −1.")),
    ..Lesson::USUAL
};
