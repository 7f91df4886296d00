//! Gives the formula behind each entry of the displayed matrix.

use crate::camera::{Api, DepthRange, Frustum, Kind};
use crate::lab::chain::{Chain, Form};

/// With what the entry does. `None` for a zero that is always zero.
pub fn of_entry(
    frustum: &Frustum,
    chain: &Chain,
    (row, column): (usize, usize),
) -> Option<(&'static str, &'static str)> {
    let convention = match chain.form {
        Form::Opengl => Api::Opengl.convention(),
        Form::Simple => Api::Wgpu.convention(),
        Form::Product | Form::Pasted => chain.convention,
    };
    // For depth -1..1, for 0..1, and for 0..1 reversed.
    let by_depth = |formulas: [&'static str; 3]| {
        formulas
            [usize::from(convention.depth_range == DepthRange::ZeroToOne) + usize::from(convention.reversed)]
    };
    let by_y = |up, down| if convention.y_down { down } else { up };
    let scales_depth =
        "With its neighbour, it sends the near and far planes to the two ends of the depth range.";
    let shifts_depth =
        "After the divide, this is the part of depth that varies. It shrinks with $n, and so does precision.";
    let shears = "It shears an off-centre frustum back onto the axis. Centred, it is 0.";
    let centres = "It moves the box's middle onto the axis.";
    Some(match (frustum.kind(), row, column) {
        (_, 0, 0) | (_, 1, 1) if chain.form == Form::Simple => {
            ("{1|tan($fovy/2)}", "It zooms $x and $y alike: a narrower angle makes it larger.")
        }
        (_, 0 | 1, _) if chain.form == Form::Simple => return None,
        (Kind::Perspective, 0, 0) => ("{2$n|$r − $l}", "It zooms $x: a narrower frustum makes it larger."),
        (Kind::Perspective, 1, 1) => {
            (by_y("{2$n|$t − $b}", "−{2$n|$t − $b}"), "It zooms $y. Centred, it is 1/tan($fovy/2).")
        }
        (Kind::Perspective, 0, 2) => ("{$r + $l|$r − $l}", shears),
        (Kind::Perspective, 1, 2) => (by_y("{$t + $b|$t − $b}", "−{$t + $b|$t − $b}"), shears),
        (Kind::Perspective, 2, 2) if frustum.far().is_infinite() => {
            (by_depth(["−1", "−1", "0"]), scales_depth)
        }
        (Kind::Perspective, 2, 3) if frustum.far().is_infinite() => {
            (by_depth(["−2$n", "−$n", "$n"]), shifts_depth)
        }
        (Kind::Perspective, 2, 2) => {
            (by_depth(["−{$f + $n|$f − $n}", "−{$f|$f − $n}", "{$n|$f − $n}"]), scales_depth)
        }
        (Kind::Perspective, 2, 3) => {
            (by_depth(["−{2$f$n|$f − $n}", "−{$f$n|$f − $n}", "{$f$n|$f − $n}"]), shifts_depth)
        }
        (Kind::Perspective, 3, 2) => {
            ("−1", "It copies the distance −$z into $w. Dividing by $w is what makes far things small.")
        }
        (Kind::Orthographic, 0, 0) => ("{2|$r − $l}", "It scales the box's width to 2."),
        (Kind::Orthographic, 1, 1) => {
            (by_y("{2|$t − $b}", "−{2|$t − $b}"), "It scales the box's height to 2.")
        }
        (Kind::Orthographic, 0, 3) => ("−{$r + $l|$r − $l}", centres),
        (Kind::Orthographic, 1, 3) => (by_y("−{$t + $b|$t − $b}", "{$t + $b|$t − $b}"), centres),
        (Kind::Orthographic, 2, 2) => {
            (by_depth(["−{2|$f − $n}", "−{1|$f − $n}", "{1|$f − $n}"]), scales_depth)
        }
        (Kind::Orthographic, 2, 3) => {
            (by_depth(["−{$f + $n|$f − $n}", "−{$n|$f − $n}", "{$f|$f − $n}"]), scales_depth)
        }
        (Kind::Orthographic, 3, 3) => ("1", "$w stays 1, so nothing shrinks with distance."),
        (_, 0, 1) if frustum.image_plane().shear() != 0.0 => {
            ("skew", "This calibrated camera's pixels lean.")
        }
        _ => return None,
    })
}
