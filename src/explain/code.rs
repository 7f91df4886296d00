//! Prints a matrix as text or as source code.

use glam::DMat4;

use super::shader::{self, Language};
use crate::camera::{Api, Convention, Frustum, Handedness, to_rows};
use crate::words::{Exact, rounded};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// Rows, as on paper
    Text,
    /// 16 numbers, by columns
    Array,
    /// Rust
    Glam,
    /// C++
    Glm,
    /// Python
    Numpy,
    /// These three add the functions that read depth back
    Glsl,
    Hlsl,
    Wgsl,
}

#[derive(Clone, Copy, Debug)]
pub struct Printout {
    /// For column vectors.
    pub matrix: DMat4,
    pub convention: Convention,
    pub row_vectors: bool,
    /// For shader code: its name there, whose pixels it is for, and its lens, if the usual formulas fit that.
    pub name: &'static str,
    pub api: Api,
    pub frustum: Option<Frustum>,
}

impl Printout {
    pub fn new(matrix: DMat4, convention: Convention) -> Self {
        Self {
            matrix,
            convention,
            row_vectors: false,
            name: "clip_from_eye",
            api: Api::Opengl,
            frustum: None,
        }
    }

    /// For row vectors, the transpose. That is a different matter from the order of storage.
    pub fn rows(&self) -> [[f64; 4]; 4] {
        to_rows(if self.row_vectors { self.matrix.transpose() } else { self.matrix })
    }

    pub fn write(&self, notation: Notation) -> String {
        let (rows, columns) = (self.rows(), Self { row_vectors: !self.row_vectors, ..*self }.rows());
        let comment = |order: &str| {
            let hand = if self.convention.handedness == Handedness::Right { "Right" } else { "Left" };
            let vectors = if self.row_vectors { "row vectors (v * M)" } else { "column vectors (M * v)" };
            format!(
                "{hand}-handed, {}, for {vectors}; listed by {order}.",
                self.convention.describe_clip_space()
            )
        };
        match notation {
            Notation::Text => aligned(rows, |entry| rounded(entry, 10), "  ").join("\n"),
            Notation::Array => columns
                .as_flattened()
                .iter()
                .map(|&entry| Exact(entry).to_string())
                .collect::<Vec<_>>()
                .join(", "),
            Notation::Glam => {
                let lines = aligned(columns, |entry| format!("{:?}", entry as f32), ", ").join(",\n    ");
                format!("// {}\nMat4::from_cols_array(&[\n    {lines},\n])", comment("columns"))
            }
            Notation::Glm => {
                let lines = aligned(columns, |entry| format!("{:?}f", entry as f32), ", ").join(",\n    ");
                format!("// {}\nglm::mat4(\n    {lines})", comment("columns"))
            }
            Notation::Numpy => {
                let lines = aligned(rows, |entry| format!("{entry:?}"), ", ").join("],\n    [");
                format!("# {}\nnp.array([\n    [{lines}],\n])", comment("rows"))
            }
            Notation::Glsl => self.shader(Language::Glsl, columns, &comment("columns")),
            Notation::Hlsl => self.shader(Language::Hlsl, rows, &comment("rows")),
            Notation::Wgsl => self.shader(Language::Wgsl, columns, &comment("columns")),
        }
    }

    fn shader(&self, language: Language, lines: [[f64; 4]; 4], comment: &str) -> String {
        let name = self.name;
        let opening = match language {
            Language::Glsl => format!("const mat4 {name} = mat4("),
            Language::Hlsl => format!("static const float4x4 {name} = float4x4("),
            Language::Wgsl => format!("const {name} = mat4x4f("),
        };
        let functions = match self.frustum.as_ref().filter(|frustum| !frustum.is_oblique()) {
            Some(frustum) => shader::read_back(language, frustum, self.convention, self.api),
            None => {
                "// To read depth back through this matrix, multiply by its inverse and divide by w.".into()
            }
        };
        let lines = aligned(lines, shader::literal, ", ").join(",\n    ");
        format!("// {comment}\n{opening}\n    {lines});\n\n{functions}")
    }
}

fn aligned(lines: [[f64; 4]; 4], write: impl Fn(f64) -> String, separator: &str) -> [String; 4] {
    let cells = lines.map(|line| line.map(&write));
    let width = |place: usize| cells.iter().map(|line| line[place].len()).max().unwrap_or(0);
    cells
        .each_ref()
        .map(|line| [0, 1, 2, 3].map(|place| format!("{:>1$}", line[place], width(place))).join(separator))
}
