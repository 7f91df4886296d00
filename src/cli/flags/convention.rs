//! Defines the flags that choose a matrix's convention and how it is printed.

use glam::DMat4;

use crate::camera::{Api, Convention, DepthRange, Frustum, Handedness};
use crate::error::{Result, invalid};
use crate::explain::{Notation, Printout};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum ClipY {
    Up,
    Down,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Convention")]
pub struct ClipFlags {
    /// Override the API's depth range
    #[arg(long, value_name = "RANGE", allow_hyphen_values = true)]
    depth_range: Option<DepthRange>,
    /// Override which way the API's Y points in clip space
    #[arg(long, value_name = "WAY")]
    clip_y: Option<ClipY>,
    /// Near at depth 1 and far at 0; implies depth 0..1
    #[arg(long)]
    reverse_z: bool,
}

impl ClipFlags {
    pub fn convention(&self, api: Api) -> Result<Convention> {
        if self.reverse_z && self.depth_range == Some(DepthRange::MinusOneToOne) {
            return Err(invalid!("--reverse-z gains nothing with --depth-range -1..1; it needs 0..1"));
        }
        let own = api.convention();
        Ok(Convention {
            depth_range: if self.reverse_z {
                DepthRange::ZeroToOne
            } else {
                self.depth_range.unwrap_or(own.depth_range)
            },
            reversed: self.reverse_z,
            y_down: self.clip_y.map_or(own.y_down, |way| way == ClipY::Down),
            ..own
        })
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Convention")]
pub struct PrintFlags {
    #[command(flatten)]
    clip: ClipFlags,
    /// The eye looks down +Z
    #[arg(long)]
    left_handed: bool,
    /// The transpose, for v * M
    #[arg(long)]
    row_vectors: bool,
    /// How to print the matrix
    #[arg(long)]
    pub format: Option<Notation>,
}

impl PrintFlags {
    /// `matrix` gives the matrix in a convention, for column vectors.
    pub fn printout(
        &self,
        api: Api,
        frustum: Option<Frustum>,
        matrix: impl FnOnce(Convention) -> Result<DMat4>,
    ) -> Result<Printout> {
        let handedness = if self.left_handed { Handedness::Left } else { Handedness::Right };
        let convention = Convention { handedness, ..self.clip.convention(api)? };
        Ok(Printout {
            row_vectors: self.row_vectors,
            api,
            frustum,
            ..Printout::new(matrix(convention)?, convention)
        })
    }
}
