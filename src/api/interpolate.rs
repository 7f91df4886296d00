//! Blends values that are given at a mesh's vertices, at each pixel of a frame.

use crate::error::{Result, invalid};
use crate::scene::{Mesh, Topology};

/// Three of a frame's arrays, all of one length.
#[doc(hidden)]
pub struct Samples<'a> {
    pub ids: &'a [u32],
    pub faces: &'a [i32],
    pub weights: &'a [[f32; 3]],
}

impl Samples<'_> {
    /// `values` has `count` rows, one for each vertex. Returns a row for each pixel.
    pub fn interpolate(&self, id: u32, mesh: &Mesh, (values, count): (&[f64], usize)) -> Result<Vec<f64>> {
        let vertices: usize = mesh.instances.iter().map(|instance| instance.geometry.vertex_count()).sum();
        if count != vertices {
            return Err(invalid!("the object has {vertices} vertices, but values were given for {count}"));
        }
        let is_cloud = mesh.count(Topology::Points) > 0;
        if mesh.count(Topology::Lines) > 0 || (is_cloud && mesh.count(Topology::Triangles) > 0) {
            return Err(invalid!(
                "values can be interpolated only on a mesh of triangles alone, or of points alone"
            ));
        }
        let mut faces = Vec::new();
        mesh.for_each_face(|corners, _| faces.push(corners));

        let channels = values.len() / count;
        let mut blended = vec![0.0; self.ids.len() * channels];
        for pixel in (0..self.ids.len()).filter(|&pixel| self.ids[pixel] == id) {
            let face = self.faces[pixel] as usize;
            let corners =
                if is_cloud { (face < count).then_some([face; 3]) } else { faces.get(face).copied() };
            let corners =
                corners.ok_or_else(|| invalid!("the frame shows a face that this object does not have"))?;
            // The weights are f32, and must add up to 1 in f64, or map coordinates would be off by metres.
            let weights = self.weights[pixel].map(f64::from);
            let total: f64 = weights.iter().sum();
            for (vertex, weight) in corners.into_iter().zip(weights).filter(|&(_, weight)| weight != 0.0) {
                for channel in 0..channels {
                    blended[pixel * channels + channel] +=
                        weight / total * values[vertex * channels + channel];
                }
            }
        }
        Ok(blended)
    }
}
