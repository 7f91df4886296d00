//! Identifies one triangle, line or point of a scene, and computes attributes at a position on it.

use glam::{DAffine3, DMat3, DVec3};

use super::request::PartsBy;
use crate::bvh::Ray;
use crate::scene::{Detail, Group, PlacedInstance, Topology};

/// Describes the coordinates that rays are given in: a camera's eye space, or world space.
#[derive(Clone, Copy)]
pub struct RaySpace {
    world_from_rays: DAffine3,
    rays_from_world: DMat3,
}

impl RaySpace {
    pub fn new(world_from_rays: DAffine3) -> Self {
        Self { world_from_rays, rays_from_world: world_from_rays.matrix3.inverse() }
    }

    /// Returns the matrix from an instance's geometry to this space. Translations are subtracted first, which keeps
    /// precision far from the world's origin.
    #[inline]
    pub fn matrix_for(&self, instance: &PlacedInstance) -> DAffine3 {
        let DAffine3 { matrix3, translation } = instance.world_from_geometry;
        DAffine3 {
            matrix3: self.rays_from_world * matrix3,
            translation: self.rays_from_world * (translation - self.world_from_rays.translation),
        }
    }

    #[inline]
    fn point(&self, instance: &PlacedInstance, position: DVec3) -> DVec3 {
        let DAffine3 { matrix3, translation } = &instance.world_from_geometry;
        self.rays_from_world * (*matrix3 * position + (*translation - self.world_from_rays.translation))
    }
}

#[derive(Clone, Copy)]
pub struct Primitive<'a> {
    pub instance: &'a PlacedInstance,
    pub group: usize,
    /// This is the primitive's index within its group.
    pub number: usize,
}

/// Describes the point of a primitive that a ray hits.
#[derive(Clone, Copy)]
pub struct SurfacePoint<'a> {
    pub primitive: Primitive<'a>,
    /// A style may draw a triangle as lines or as points.
    pub drawn_as: Topology,
    /// This is the point's position, in the ray's coordinates.
    pub point: DVec3,
    /// These are the barycentric weights of the primitive's corners.
    pub weights: DVec3,
}

impl<'a> Primitive<'a> {
    #[inline]
    pub fn triangle(instance: &'a PlacedInstance, face: usize) -> Self {
        let (group, number) = instance.geometry.connectivity().locate(face);
        Self { instance, group, number }
    }

    pub fn source(&self) -> &'a Group {
        &self.instance.geometry.groups()[self.group]
    }

    /// Returns the three corners. For a line the last one is repeated, and for a point all three are the same.
    #[inline]
    fn source_corners(&self) -> [DVec3; 3] {
        let (group, positions) = self.instance.geometry.group_and_positions(self.group);
        positions.three(group.vertices_of(group.wedges_of(self.number)))
    }

    #[inline]
    fn corners(&self, space: &RaySpace) -> [DVec3; 3] {
        let [a, b, c] = self.source_corners();
        [space.point(self.instance, a), space.point(self.instance, b), space.point(self.instance, c)]
    }

    /// Intersects a ray with this triangle's plane, by the Möller-Trumbore method.
    #[inline]
    pub fn met_by(self, ray: &Ray, space: &RaySpace) -> SurfacePoint<'a> {
        let [a, b, c] = self.corners(space);
        let (ab, ac, from_a) = (b - a, c - a, ray.origin - a);
        let (beside_ac, beside_ab) = (ray.direction.cross(ac), from_a.cross(ab));
        let scale = ab.dot(beside_ac).recip();
        let (second, third) = (from_a.dot(beside_ac) * scale, ray.direction.dot(beside_ab) * scale);
        let (weights, point) = match scale.is_finite() {
            true => (DVec3::new(1.0 - second - third, second, third), ray.at(ac.dot(beside_ab) * scale)),
            false => (DVec3::X, a),
        };
        SurfacePoint { primitive: self, drawn_as: Topology::Triangles, point, weights }
    }

    /// Returns one corner as a point, or the place closest to the ray on the edge that begins at that corner.
    pub fn closest_to(
        self,
        ray: &Ray,
        space: &RaySpace,
        corner: usize,
        drawn_as: Topology,
    ) -> SurfacePoint<'a> {
        let (corners, next) = (self.corners(space), (corner + 1) % 3);
        let (from, to) = (corners[corner], corners[next]);
        let [start, step] = [from - ray.origin, to - from].map(|vector| vector.reject_from(ray.direction));
        let share = -start.dot(step) / step.length_squared();
        let share =
            if drawn_as == Topology::Lines && share.is_finite() { share.clamp(0.0, 1.0) } else { 0.0 };
        let weights = DVec3::AXES[corner].lerp(DVec3::AXES[next], share);
        SurfacePoint { primitive: self, drawn_as, point: from.lerp(to, share), weights }
    }

    /// Returns the triangle's index in its mesh, or a point's vertex index. For a line, it returns -1.
    pub fn face(&self) -> i32 {
        let PlacedInstance { geometry, first_face, first_vertex, .. } = self.instance;
        match self.source().topology {
            Topology::Triangles => {
                (first_face + geometry.connectivity().face_and_part(self.group, self.number).0) as i32
            }
            Topology::Points => (first_vertex + geometry.vertex_of_point(self.group, self.number)) as i32,
            Topology::Lines => -1,
        }
    }

    /// Returns the number of the primitive's part, counting from 1.
    pub fn part(&self, by: PartsBy) -> u32 {
        let PlacedInstance { geometry, first_part, first_material, no_material, .. } = self.instance;
        1 + match by {
            PartsBy::Object => first_part + geometry.connectivity().face_and_part(self.group, self.number).1,
            PartsBy::Material => first_material + self.source().material.number.unwrap_or(*no_material),
        } as u32
    }
}

impl SurfacePoint<'_> {
    /// Returns the point in world space. It is interpolated from the corners, so it lies on the surface however long
    /// the ray was.
    pub fn in_world(&self) -> DVec3 {
        let [a, b, c] = self.primitive.source_corners();
        let blended = a + self.weights.y * (b - a) + self.weights.z * (c - a);
        self.primitive.instance.world_from_geometry.transform_point3(blended)
    }

    /// Returns the shading normal of the visible side, computed as in `shaders/material.wgsl`.
    pub fn normal(&self, space: &RaySpace, to_viewer: DVec3) -> DVec3 {
        if self.drawn_as != Topology::Triangles {
            return to_viewer;
        }
        let Primitive { instance, group, number } = self.primitive;
        let chunks = instance.geometry.chunks(Detail::WithNormals);
        let chunk =
            &chunks[chunks.partition_point(|chunk| (chunk.group, chunk.first) <= (group, number)) - 1];
        if chunk.normals.is_empty() {
            return to_viewer;
        }
        let (vertices, weights) = (chunk.triangles()[number - chunk.first], self.weights.max(DVec3::ZERO));
        let blended: DVec3 =
            (0..3).map(|corner| weights[corner] * chunk.normals[vertices[corner] as usize].as_dvec3()).sum();
        // The cofactor matrix transforms normals as the inverse transpose does, and also exists when the matrix is
        // singular.
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = space.matrix_for(instance).matrix3;
        let normal = (DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * blended).normalize_or(to_viewer);
        let [a, b, c] = self.primitive.corners(space);
        let of_triangle = (b - a).cross(c - a);
        let agrees = (of_triangle.dot(normal) >= 0.0) == (of_triangle.dot(to_viewer) >= 0.0);
        let seen = if agrees { normal } else { -normal };
        // At a silhouette, an interpolated normal may point slightly away from the viewer, so it is turned back.
        (seen + (0.01 - seen.dot(to_viewer)).max(0.0) * to_viewer).normalize()
    }
}
