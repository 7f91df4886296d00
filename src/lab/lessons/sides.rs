//! Holds the tour's first steps, from the frustum to the three rows that place a point in the picture.

use crate::lab::keys::Chord::Plain;
use crate::lab::keys::Key::Letter;
use crate::lab::lesson::{Figure, Filled, Lesson, Line, Question, Stage};
use crate::lab::symbol::Symbol::*;
use crate::lab::vantage::Viewpoint;

const TO_THE_POINT: Figure = Figure::Diagram(Viewpoint::Side, [-0.8, 9.6], [-1.3, 2.2]);
const NEAR_FROM_ABOVE: Figure = Figure::Diagram(Viewpoint::Top, [-0.3, 3.45], [-2.2, 2.2]);
pub const NEAR_FROM_THE_SIDE: Figure = Figure::Diagram(Viewpoint::Side, [-0.9, 4.6], [-1.4, 1.4]);

#[rustfmt::skip]
pub static FRUSTUM: Lesson = Lesson {
    title: "What a camera sees",
    stage: Stage::TeapotAlone,
    intro: "On the left is a camera's picture. On the right is the same camera from the side, looking along the dashed line, which is its axis. \
            It sees only what is inside the pyramid that spreads out from its eye.",
    lines: &[
        Line::new("", "Two planes cut the pyramid short: the near plane, at a distance $n from the eye, and the far plane, at a distance $f. \
                       What is left between them is called the frustum.").labelling(&[Near, Far]),
        Line::new("", "Think of the near plane as a pane of glass with the picture painted on it. This tour builds the projection matrix, \
                       one entry at a time. It is the table of numbers that says where each point of the scene lands on that pane."),
    ],
    task: Some((Plain(Letter('n')), "and hold it. The near plane moves away, and cuts into the teapot.")),
    ..Lesson::USUAL
};

#[rustfmt::skip]
pub static WORLD_TO_EYE: Lesson = Lesson {
    title: "From the world to the eye",
    figure: Figure::Diagram(Viewpoint::Side, [-1.2, 11.4], [-1.7, 2.8]),
    intro: "We will follow the white point, on the tip of the spout. The scene gives its place in the world as ($X, $Y, $Z), and the eye's as \
            ($e_x, $e_y, $e_z). But the picture depends only on where the point is as seen from the eye. Here $Y grows upwards, and $Z to the left.",
    labels: &[WorldY, WorldZ, EyeY, EyeZ],
    lines: &[
        Line::new("$y = $Y − $e_y = ?", "So subtract the eye's place. $y is how far the point is above the camera's axis.").labelling(&[Y]),
        Line::new("$x = $X − $e_x = ?", "$x is how far it is to the camera's right. From the side, that is straight towards you."),
        Line::new("$z = $Z − $e_z = ?", "The z axis points backwards, out of the back of the camera. So $z is negative for all that the camera sees, \
                                         and the point's distance along the axis is −$z.").labelling(&[Z]),
        Line::new("", "This camera faces along the world's own axes. One that is turned needs a rotation too, which we can do without. \
                       From here on we need only $x, $y and $z, which are called eye space. All numbers are shown rounded."),
    ],
    task: Some((Plain(Letter('s')), "to move the camera back. The point keeps its place in the world, but its $z changes.")),
    ..Lesson::USUAL
};

#[rustfmt::skip]
pub static TRIANGLES: Lesson = Lesson {
    title: "Where the point lands",
    figure: TO_THE_POINT,
    intro: "Light travels in a straight line from the point to the eye. That line crosses the near plane at a height $y′, \
            and that is where the point is drawn.",
    labels: &[Near, Y, Z, YOnNear],
    question: Some(Question {
        text: "If the point kept its height, but were twice as far along the axis, what would $y′ be?",
        choices: ["The same", "Half as large", "A quarter as large"],
        answer: 1,
    }),
    lines: &[
        Line::new("{$y′|$n} = {$y|−$z} = #", "The small triangle and the large one have the same shape, so height over length is the same for both."),
        Line::new("$y′ = {$n·$y|−$z} = ?", "Multiply by $n. This is all that perspective is: a division by the distance."),
        Line::new("$x′ = {$n·$x|−$z} = ?", "Seen from above, the same triangles give $x′, which is how far to the right the point is drawn.")
            .labelling(&[XOnNear]),
    ],
    task: Some((Plain(Letter('s')), "a few times to move the camera back. The distance grows, and $y′ shrinks.")),
    ..Lesson::USUAL
};

#[rustfmt::skip]
pub static LAST_ROW: Lesson = Lesson {
    title: "A matrix cannot divide",
    figure: TO_THE_POINT,
    intro: "Here is the matrix, still empty. It takes four numbers: $x, $y, $z and a constant 1. Each row multiplies those four by its own four \
            entries, and adds them up. That gives one result for each row: $x_clip, $y_clip, $z_clip and $w. They are called clip coordinates, \
            because what is out of view is clipped off by them.",
    labels: &[Z],
    matrix: Filled::Empty,
    row: Some(3),
    lines: &[
        Line::new("$x_ndc = {$x_clip|$w}     $y_ndc = {$y_clip|$w}     $z_ndc = {$z_clip|$w}",
                  "Multiplying and adding can never divide by the distance. So the GPU, the chip that draws the picture, does one thing more: it divides \
                   the first three results by the fourth. What comes out is called NDC, for normalised device coordinates."),
        Line::new("$w = −$z = #", "We want to divide by the distance, so that is what $w must be."),
        Line::new("$w = 0·$x + 0·$y + (−1)·$z + 0·1",
                  "That settles the last row. It picks out $z and changes its sign. It multiplies the constant 1 by zero; only the third row will \
                   have a use for that.").filling(Filled::LastRow),
    ],
    task: Some((Plain(Letter('w')), "to move the camera closer. $w shrinks with the distance.")),
    ..Lesson::USUAL
};

#[rustfmt::skip]
pub static RANGE: Lesson = Lesson {
    title: "From the near plane to −1 and 1",
    figure: NEAR_FROM_ABOVE,
    intro: "Now we look from above. On the near plane, the picture runs from $l on the left to $r on the right. The GPU knows nothing of these. \
            It wants an $x_ndc of −1 at the left edge and 1 at the right, whatever the camera.",
    labels: &[Left, Right, XOnNear],
    matrix: Filled::LastRow,
    lines: &[
        Line::new("$l ≤ $x′ ≤ $r ?", "A point is in the picture if its $x′ lies between the edges. We will reshape this until its ends are −1 and 1."),
        Line::new("0 ≤ $x′ − $l ≤ $r − $l ?", "Subtract $l, so that it starts at 0."),
        Line::new("0 ≤ {$x′ − $l|$r − $l} ≤ 1 ?", "Divide by the picture's width, $r − $l, so that it ends at 1."),
        Line::new("−1 ≤ {2($x′ − $l)|$r − $l} − 1 ≤ 1 ?", "Double it, and subtract 1. The ends are now right, so the middle part is $x_ndc."),
        Line::new("$x_ndc = {2$x′|$r − $l} − {$r + $l|$r − $l} = #",
                  "To tidy it, write the 1 as ($r − $l)/($r − $l). What is subtracted is then 2$l + ($r − $l), which is $r + $l."),
    ],
    task: Some((Plain(Letter('a')), "a few times to move the camera left. As $x′ passes $r, $x_ndc passes 1 and the point leaves the picture.")),
    ..Lesson::USUAL
};

#[rustfmt::skip]
pub static FIRST_ROW: Lesson = Lesson {
    title: "The first row",
    figure: NEAR_FROM_ABOVE,
    intro: "We know $x_ndc in terms of $x′. But the matrix is given $x and $z, and it must produce $x_clip, the number before the division.",
    labels: &[Left, Right, XOnNear],
    matrix: Filled::LastRow,
    row: Some(0),
    lines: &[
        Line::new("$x_ndc = {2$x′|$r − $l} − {$r + $l|$r − $l} = #", "This is where the last step ended."),
        Line::new("$x_ndc = {2$n|$r − $l}·{$x|−$z} − {$r + $l|$r − $l} = #", "Put in what the triangles gave: $x′ is $n·$x over −$z."),
        Line::new("$x_clip = $x_ndc·(−$z) = ?", "The GPU is going to divide by $w, which is −$z. So the matrix must give −$z times what we want."),
        Line::new("$x_clip = {2$n|$r − $l}·$x + {$r + $l|$r − $l}·$z = #",
                  "Multiply it out. The division goes, and two minus signs make a plus. What is left is a number times $x plus a number times $z, \
                   which is just what a row can do. The third entry is 0 while the picture is centred on the axis.").filling(Filled::FirstRow),
    ],
    task: Some((Plain(Letter('l')), "a few times to move the picture off centre, as in a VR headset. The third entry is no longer 0.")),
    ..Lesson::USUAL
};

#[rustfmt::skip]
pub static SECOND_ROW: Lesson = Lesson {
    title: "The second row",
    figure: NEAR_FROM_THE_SIDE,
    intro: "From the side again, the picture runs from $b at the bottom to $t at the top. Try to write the second row yourself before you go on.",
    labels: &[Bottom, Top, YOnNear],
    matrix: Filled::FirstRow,
    row: Some(1),
    lines: &[
        Line::new("$b ≤ $y′ ≤ $t ?", "It starts as the first row did, with $b and $t in place of $l and $r."),
        Line::new("$y_ndc = {2$y′|$t − $b} − {$t + $b|$t − $b} = #", "The same three moves take it to the range from −1 to 1."),
        Line::new("$y_clip = {2$n|$t − $b}·$y + {$t + $b|$t − $b}·$z = #", "Put in $n·$y over −$z for $y′, and multiply by −$z. Only the third row is left.")
            .filling(Filled::SecondRow),
    ],
    ..Lesson::USUAL
};
