//! Writes a point cloud as a binary PLY. It uses doubles, so that map coordinates keep their millimetres.

use glam::DVec3;

/// In the header of each, so that a later run knows its own.
pub const MARK: &str = "comment written by nearfar\n";

/// Either all its points have a colour, or none has.
#[derive(Default)]
pub struct Cloud {
    pub count: usize,
    has_colors: bool,
    records: Vec<u8>,
}

impl Cloud {
    pub fn push(&mut self, position: DVec3, color: Option<[u8; 3]>) {
        self.count += 1;
        self.has_colors = color.is_some();
        self.records.extend(position.to_array().map(f64::to_le_bytes).as_flattened());
        self.records.extend(color.iter().flatten());
    }

    pub fn into_ply(mut self) -> Vec<u8> {
        let colors = if self.has_colors { &["uchar red", "uchar green", "uchar blue"][..] } else { &[] };
        let properties = ["double x", "double y", "double z"].iter().chain(colors);
        let properties: String = properties.map(|property| format!("property {property}\n")).collect();
        let count = self.count;
        let header = format!(
            "ply\nformat binary_little_endian 1.0\n{MARK}element vertex {count}\n{properties}end_header\n"
        );
        self.records.splice(..0, header.into_bytes());
        self.records
    }
}
