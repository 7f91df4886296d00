//! Holds the tour's last steps, on depth buffer precision and shadows.

use crate::camera::DepthBuffer;
use crate::lab::action::{CameraAction, PanelAction};
use crate::lab::keys::Chord::{Plain, Shift};
use crate::lab::keys::Key::Letter;
use crate::lab::lesson::{Cue, Figure, Filled, Lesson, Line, Question, Stage};
use crate::lab::symbol::Symbol::*;
use crate::lab::vantage::Viewpoint;

const TINY_NEAR: Cue = Cue::Camera(CameraAction::Set(Near, 0.009));
const AS_UPLOADED: Cue = Cue::Panel(PanelAction::ShowProduct(true));

#[rustfmt::skip]
pub static TICKS: Lesson = Lesson {
    title: "The depths that a buffer can hold",
    setup: &[Cue::Camera(CameraAction::Set(Near, 1.0))],
    figure: Figure::Diagram(Viewpoint::Side, [-1.6, 14.8], [-2.0, 2.4]),
    intro: "Now $n is 1. For each pixel, the GPU remembers the $z_wgpu of the nearest surface so far, in the depth buffer. That can hold only so many different \
            values. Imagine one that cuts the range from 0 to 1 into $N = 64 equal steps.",
    labels: &[Near, Far],
    question: Some(Question {
        text: "At which distances do those 64 steps fall?",
        choices: ["Evenly, from near to far", "Mostly by the near plane", "Mostly by the far plane"],
        answer: 1,
    }),
    lines: &[
        Line::new("$z_wgpu = {$f|$f − $n}·(1 − {$n|−$z}) = ?",
                  "Each tick is a distance that the buffer can hold. At twice $n, the bracket is already a half. So over half of the ticks lie between \
                   $n and 2$n, and the rest of the scene shares the others.").labelling(&[Step]),
        Line::new("$step ≈ {$f − $n|$f}·{$z²|$n·$N} = ?",
                  "From a distance d to d + $step, 1/d falls by about $step/d². That must change the depth by one tick, 1/$N, which gives this. \
                   So the $step grows with the square of the distance, and as $n shrinks."),
    ],
    task: Some((Shift(Letter('n')), "a few times. The ticks follow the near plane, and leave the teapot with none.")),
    ..Lesson::USUAL
};

#[rustfmt::skip]
pub static Z_FIGHTING: Lesson = Lesson {
    title: "Z-fighting",
    stage: Stage::Posters,
    setup: &[Cue::Camera(CameraAction::SetBuffer(DepthBuffer::Unorm24))],
    figure: Figure::DepthSteps,
    intro: "A real buffer has 2²⁴ steps, or 16 million. These four posters are 10, 20, 40 and 80 away, and larger in proportion. \
            Each hangs the same 0.01 in front of its wall. On the right are the ticks round each; a solid bar means too many to draw. \
            $f is 100, so ($f − $n)/$f is almost 1, and we leave it out.",
    question: Some(Question {
        text: "$n is about to shrink from 0.2 to 0.009. Which posters will suffer?",
        choices: ["The nearest", "The furthest", "All alike"],
        answer: 1,
    }),
    lines: &[
        Line::new("$step ≈ {$z²|$n·2²⁴} = ?",
                  "This is the $step at the furthest poster. It is wider than the gap of 0.01, so poster and wall often round to the same tick, and \
                   chance decides which is drawn. That is called z-fighting. The GPU's own rounding adds a few ticks, so nearer posters begin to fight too.").doing(&TINY_NEAR),
        Line::new("", "The first cure is to move the near plane as far out as the scene allows. Ten times the $n makes every $step ten times finer."),
    ],
    task: Some((Plain(Letter('n')), "a few times. The posters recover, from the nearest to the furthest.")),
    ..Lesson::USUAL
};

#[rustfmt::skip]
pub static REVERSED: Lesson = Lesson {
    title: "Reversed depth",
    stage: Stage::Posters,
    setup: &[TINY_NEAR, AS_UPLOADED],
    figure: Figure::DepthSteps,
    intro: "Now try a buffer that holds floating-point numbers, or floats. A float keeps about seven digits, however small it is, so floats crowd near 0. \
            But 0 is the near plane, where the ticks crowd already. The posters are all close to 1, and fight as before.",
    labels: &[WgpuZ],
    matrix: Filled::Uploaded,
    row: Some(2),
    lines: &[
        Line::new("{−$A·$n + $B|$n} = 1     and     {−$A·$f + $B|$f} = 0", "The second cure is to swap the ends. Ask for a depth of 1 on the near plane, and 0 on the far plane.")
            .doing(&Cue::Camera(CameraAction::SetBuffer(DepthBuffer::Float32Reversed))),
        Line::new("$A = {$n|$f − $n}     and     $B = {$f·$n|$f − $n}", "Solve them as before, and you have the third row on the right. The GPU must now keep the larger depth, and not the smaller."),
        Line::new("$z_wgpu = {$n|$f − $n}·({$f|−$z} − 1) = #",
                  "This is the furthest poster's depth. It is tiny, so its seven digits can tell poster from wall. The matrix must give it directly: subtracting the \
                   old depth from 1 would gain nothing, since its digits were already lost."),
    ],
    task: Some((Shift(Letter('n')), "as often as you like. The posters no longer fight.")),
    ..Lesson::USUAL
};

#[rustfmt::skip]
pub static SHADOW_MAP: Lesson = Lesson {
    title: "The same matrix, from a lamp",
    stage: Stage::FromLamp,
    setup: &[AS_UPLOADED],
    figure: Figure::Diagram(Viewpoint::Side, [-2.5, 18.5], [-5.5, 5.5]),
    intro: "A lamp shines along straight lines too. So put a camera where the lamp is, with a frustum that holds its beam. This is that camera's picture. \
            It has no shadows in it, because nothing that the lamp sees is hidden from its light. The side view is turned so that the lamp \
            looks right, and the white point is now on the lid.",
    labels: &[Near, Far, Fovy],
    matrix: Filled::Uploaded,
    row: Some(2),
    lines: &[
        Line::new("$z_wgpu = {$f|$f − $n}·(1 − {$n|−$z}) = #",
                  "Throw the colours away, and keep the depth buffer. Here it is, with 0 as black and 1 as white. It is called a shadow map. For each \
                   direction, it says how far the light gets.").labelling(&[Z]).doing(&Cue::Panel(PanelAction::ShowDepth(true))),
    ],
    ..Lesson::USUAL
};

#[rustfmt::skip]
pub static BIAS: Lesson = Lesson {
    title: "A shadow, and its bias",
    stage: Stage::UnderLamp,
    figure: Figure::ShadowTexels,
    intro: "Back at our own camera, we send each point through the lamp's matrix, to find its pixel in the shadow map and its depth. If the map holds a \
            smaller depth there, something is in the way, and the point is in shadow. Shadows are still off here.",
    question: Some(Question {
        text: "The map holds one depth for each of its pixels, and the floor is slanted to the lamp. How will the open floor look?",
        choices: ["Evenly lit", "Striped", "Black"],
        answer: 1,
    }),
    lines: &[
        Line::new("", "To the lamp, the floor is a staircase. Half of each stair's real floor lies deeper than the depth in the map, so the floor \
                       shadows itself. This is called shadow acne.").labelling(&[Bias]).doing(&Cue::Bias(0.0)),
        Line::new("", "The cure is a $bias. Each point is moved a little towards the lamp before it is compared, and the stripes all but go.").doing(&Cue::Bias(0.35)),
        Line::new("", "With too much $bias, a point is moved right past whatever shades it. The post's shadow has come loose from its foot.").doing(&Cue::Bias(1.6)),
        Line::new("", "That is the whole matrix, used twice. After the tour, the Matrix view follows any point that you click, from the eye to its pixel. \
                       To check a matrix of your own, copy it and press Paste.").doing(&Cue::Bias(0.35)),
    ],
    ..Lesson::USUAL
};
