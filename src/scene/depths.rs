//! Finds the depth range of the geometry that lies inside a convex volume.

use glam::{DMat4, DVec3, DVec4};

use super::{Bounds, Scene, Topology};

impl Scene {
    /// Returns the least and greatest depth (-z in eye space) of the geometry on the positive side of all `planes`.
    /// There may be up to eight planes, in eye space. This visits every primitive.
    pub fn depths_within(&self, eye_from_world: DMat4, planes: &[DVec4]) -> Option<(f64, f64)> {
        self.depths_where(eye_from_world, planes, |_| true)
    }

    /// Returns false only if no geometry lies in this world-space box. The test is conservative and quick, and builds
    /// no BVH.
    pub fn may_touch(&self, region: Bounds) -> bool {
        self.count(Topology::Points) + self.count(Topology::Lines) > 0
            || self.built_bvh().is_none_or(|bvh| bvh.may_touch(region.min, region.max))
    }

    /// Works like [`Scene::depths_within`], but only for the primitives whose eye-space corners pass `counts`.
    pub fn depths_where(
        &self,
        eye_from_world: DMat4,
        planes: &[DVec4],
        counts: impl Fn(&[DVec3]) -> bool,
    ) -> Option<(f64, f64)> {
        let (mut least, mut greatest) = (f64::INFINITY, f64::NEG_INFINITY);
        for (primitives, world_from_geometry) in self.placed_primitives() {
            let eye_from_geometry = eye_from_world * world_from_geometry;
            let in_eye_space = |wedge: u32| eye_from_geometry.transform_point3(primitives.position(wedge));
            let outcodes: Vec<u8> = (0..primitives.wedge_count() as u32)
                .map(|wedge| outcode(in_eye_space(wedge), planes))
                .collect();
            let mut outline = Vec::new();
            for corners in primitives.indices.chunks(primitives.group.topology.corners()) {
                let codes = || corners.iter().map(|&corner| outcodes[corner as usize]);
                if codes().fold(u8::MAX, |shared, code| shared & code) != 0 {
                    continue;
                }
                outline.clear();
                outline.extend(corners.iter().map(|&corner| in_eye_space(corner)));
                if !counts(&outline) {
                    continue;
                }
                if codes().any(|code| code != 0) {
                    for &plane in planes {
                        outline = clipped(&outline, plane);
                    }
                }
                for point in &outline {
                    least = least.min(-point.z);
                    greatest = greatest.max(-point.z);
                }
            }
        }
        (least <= greatest).then_some((least, greatest))
    }
}

/// Returns one bit for each plane that the point is outside.
fn outcode(point: DVec3, planes: &[DVec4]) -> u8 {
    planes.iter().fold(0, |code, plane| code << 1 | u8::from(plane.dot(point.extend(1.0)) < 0.0))
}

/// Clips a polygon to one plane, as in the Sutherland-Hodgman algorithm.
fn clipped(outline: &[DVec3], plane: DVec4) -> Vec<DVec3> {
    let mut kept = Vec::new();
    for (&from, &to) in outline.iter().zip(outline.iter().cycle().skip(1)) {
        let [before, after] = [from, to].map(|point| plane.dot(point.extend(1.0)));
        if before >= 0.0 {
            kept.push(from);
        }
        if (before >= 0.0) != (after >= 0.0) {
            kept.push(from.lerp(to, before / (before - after)));
        }
    }
    kept
}
