//! The formula behind each entry of a projection matrix.

use super::widgets::short;
use crate::camera::{Convention, DepthRange, Frustum, Kind};

/// In l, r, b, t, n and f, with what the entry does. `None` for a zero that is always zero.
pub fn of_entry(
    frustum: &Frustum,
    convention: Convention,
    (row, column): (usize, usize),
) -> Option<(&'static str, &'static str)> {
    // For depth -1..1, for 0..1, and for 0..1 reversed.
    let by_depth = |formulas: [&'static str; 3]| {
        formulas
            [usize::from(convention.depth_range == DepthRange::ZeroToOne) + usize::from(convention.reversed)]
    };
    let by_y = |up, down| if convention.y_down { down } else { up };
    let (scales_depth, shifts_depth) = (
        "With its neighbour, sends near and far to the ends of the depth range.",
        "The part of depth that varies. It shrinks with near, and precision with it.",
    );
    Some(match (frustum.kind(), row, column) {
        (Kind::Perspective, 0, 0) => ("2·n / (r − l)", "Zooms x: the narrower the frustum, the larger."),
        (Kind::Perspective, 1, 1) => {
            (by_y("2·n / (t − b)", "−2·n / (t − b)"), "Zooms y. Centred, it is 1 / tan(fovy / 2).")
        }
        (Kind::Perspective, 0, 2) => {
            ("(r + l) / (r − l)", "Shears an off-centre frustum back onto the axis.")
        }
        (Kind::Perspective, 1, 2) => (
            by_y("(t + b) / (t − b)", "−(t + b) / (t − b)"),
            "Shears an off-centre frustum back onto the axis.",
        ),
        (Kind::Perspective, 2, 2) if frustum.far().is_infinite() => {
            (by_depth(["−1", "−1", "0"]), scales_depth)
        }
        (Kind::Perspective, 2, 3) if frustum.far().is_infinite() => {
            (by_depth(["−2·n", "−n", "n"]), shifts_depth)
        }
        (Kind::Perspective, 2, 2) => {
            (by_depth(["−(f + n) / (f − n)", "−f / (f − n)", "n / (f − n)"]), scales_depth)
        }
        (Kind::Perspective, 2, 3) => {
            (by_depth(["−2·f·n / (f − n)", "−f·n / (f − n)", "f·n / (f − n)"]), shifts_depth)
        }
        (Kind::Perspective, 3, 2) => {
            ("−1", "Copies distance into w. Dividing by w is what makes far things small.")
        }
        (Kind::Orthographic, 0, 0) => ("2 / (r − l)", "Scales the box's width to 2."),
        (Kind::Orthographic, 1, 1) => (by_y("2 / (t − b)", "−2 / (t − b)"), "Scales the box's height to 2."),
        (Kind::Orthographic, 0, 3) => ("−(r + l) / (r − l)", "Moves the box's middle onto the axis."),
        (Kind::Orthographic, 1, 3) => {
            (by_y("−(t + b) / (t − b)", "(t + b) / (t − b)"), "Moves the box's middle onto the axis.")
        }
        (Kind::Orthographic, 2, 2) => {
            (by_depth(["−2 / (f − n)", "−1 / (f − n)", "1 / (f − n)"]), scales_depth)
        }
        (Kind::Orthographic, 2, 3) => {
            (by_depth(["−(f + n) / (f − n)", "−n / (f − n)", "f / (f − n)"]), scales_depth)
        }
        (Kind::Orthographic, 3, 3) => ("1", "w stays 1, so nothing shrinks with distance."),
        (_, 0, 1) => ("0", "Only a calibrated camera with skew has anything else here."),
        _ => return None,
    })
}

/// The formula with today's numbers in place of its letters.
pub fn with_numbers(formula: &str, frustum: &Frustum) -> String {
    let [l, r, b, t] = frustum.near_sides().to_array();
    let values = [l, r, b, t, frustum.near(), frustum.far()];
    let written = |c: char| match "lrbtnf".find(c).map(|place| values[place]) {
        Some(value) if value < 0.0 => format!("({})", short(value)),
        Some(value) => short(value),
        None => c.into(),
    };
    formula.chars().map(written).collect()
}
