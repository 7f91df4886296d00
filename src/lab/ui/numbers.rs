//! Formats numbers for the panels.

use glam::DVec3;

use crate::words::rounded;

/// At most seven characters, with the point in one place for as long as can be.
pub fn number(value: f64) -> String {
    let text = match value.abs() {
        0.0 => "0".into(),
        size if size.is_nan() => "none".into(),
        f64::INFINITY => format!("{value}").replace("inf", "∞"),
        0.001..0.01 => format!("{value:.4}"),
        0.01..9.9995 => format!("{value:.3}"),
        9.9995..999.995 => format!("{value:.2}"),
        999.995..9999.95 => format!("{value:.1}"),
        9999.95..999_999.5 => format!("{value:.0}"),
        _ => format!("{value:.1e}"),
    };
    text.replace('-', "−")
}

/// Without trailing zeros, for a label, a field or a sentence.
pub fn short(value: f64) -> String {
    let plain = rounded(value, 4);
    let text = if plain.len() <= 8 && !plain.contains('e') {
        plain
    } else {
        let scientific = format!("{value:.2e}");
        scientific.replace(".00e", "e").replace("0e", "e")
    };
    text.replace('-', "−").replace("inf", "∞")
}

/// Map coordinates need their decimals more than they need to be short.
pub fn world_coordinates(point: DVec3) -> [String; 3] {
    point.to_array().map(|value| match value.abs() {
        10.0..1e9 => format!("{value:.3}").replace('-', "−"),
        _ => short(value),
    })
}
