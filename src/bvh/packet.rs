//! Casts sixteen rays from one origin together.
//!
//! A node's eight children are first tested against the range of the packet's directions, as in Boulos and others,
//! 2006. Each child that passes, and each triangle, is then tested against the sixteen rays at once.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, f64x4, f64x8, mask32x16, mask64x8, u64x8};
use glam::{DVec3, Vec3A};

use super::mesh::{LEAF_TRIANGLES, Leaf, Surface};
use super::oriented::Obb;
use super::query::{FURTHEST, Hit, Query, TIE};
use super::scene::{Instance, SceneBvh};
use super::traversal::{FURTHEST_BOX, LEAST_COMPONENT, Probe, Slabs, Stack, Stacks, Traversal};
use super::tree::{Node, Tree};
use super::triangle::{Setup, dot, sum_of_sizes};

pub const PACKET_SIDE: usize = 4;
pub const PACKET_RAYS: usize = PACKET_SIDE * PACKET_SIDE;
/// On a fine mesh few of the rays enter any one leaf, and those are quicker tested one by one.
const MOST_TESTED_SINGLY: u32 = 3;

/// Rays in the world, which should point in about the same direction. Their near distance must not be negative.
pub struct Packet {
    pub origin: DVec3,
    /// The rows are x, y and z. They are NaN where there is no ray.
    pub directions: [[f64; PACKET_RAYS]; 3],
    /// This has a bit for each ray that is to be cast.
    pub wanted: u16,
}

/// The directions of eight rays, as x, y and z. A packet is two such halves.
type Directions<S> = [f64x8<S>; 3];

/// The nearest hit so far of each ray, in two halves.
struct Nearest<S: Simd> {
    distances: [f64x8<S>; 2],
    ids: [u64x8<S>; 2],
}

/// A packet's directions in f32, shared out by their signs, since the slab test needs those to agree.
struct Octants<S: Simd> {
    directions: [f32x16<S>; 3],
    /// This takes a distance along the rays to one along these directions, whose largest component is 1.
    scale: f64,
    /// This has a bit for each ray that no probe has taken yet.
    remaining: u64,
}

impl<S: Simd> Octants<S> {
    #[inline(always)]
    fn new([low, high]: &[Directions<S>; 2]) -> Self {
        let (low_length, high_length) = (sum_of_sizes(*low), sum_of_sizes(*high));
        let (low_exists, high_exists) = (low_length.simd_gt(0.0), high_length.simd_gt(0.0));
        let zero = f64x8::splat(low[0].token(), 0.0);
        let scale =
            low_exists.select(low_length, zero).max(high_exists.select(high_length, zero)).reduce_max();
        let shrink = scale.recip();
        let directions = [
            (low[0] * shrink).narrow(high[0] * shrink),
            (low[1] * shrink).narrow(high[1] * shrink),
            (low[2] * shrink).narrow(high[2] * shrink),
        ];
        let remaining =
            if scale.is_normal() { low_exists.to_bitmask() | high_exists.to_bitmask() << 8 } else { 0 };
        Self { directions, scale, remaining }
    }

    /// Returns a probe for the next group of rays whose signs agree.
    #[inline(always)]
    fn next(&mut self, simd: S, tree: &Tree, origin: DVec3, near: f64) -> Option<PacketProbe<S>> {
        let origin = (origin - tree.origin).as_vec3a();
        if self.remaining == 0 || !origin.abs().cmplt(Vec3A::splat(1e30)).all() {
            return None;
        }
        let (first, mut members) = (self.remaining.trailing_zeros(), self.remaining);
        let mut signs = Vec3A::ONE;
        for axis in 0..3 {
            let negative = self.directions[axis].simd_lt(0.0).to_bitmask();
            let is_negative = negative >> first & 1 == 1;
            members &= if is_negative { negative } else { !negative };
            signs[axis] = if is_negative { -1.0 } else { 1.0 };
        }
        self.remaining &= !members;

        let is_member = mask32x16::from_bitmask(simd, members);
        let (mut inverses, mut entering, mut leaving) = (self.directions, signs, signs);
        for axis in 0..3 {
            let size = f32x16::splat(simd, 1.0) / self.directions[axis].abs().max(LEAST_COMPONENT);
            inverses[axis] = size * signs[axis];
            entering[axis] *= is_member.select(size, f32x16::splat(simd, f32::MAX)).reduce_min();
            leaving[axis] *= is_member.select(size, f32x16::splat(simd, 0.0)).reduce_max();
        }
        let near = (near * self.scale) as f32;
        let slabs = Slabs::new(origin, 0.0, entering, leaving);
        Some(PacketProbe {
            slabs,
            origin,
            directions: self.directions,
            inverses,
            is_member,
            scale: self.scale,
            fars: inverses[0],
            limits: (near, 0.0),
        })
    }
}

struct PacketProbe<S: Simd> {
    slabs: Slabs,
    origin: Vec3A,
    directions: [f32x16<S>; 3],
    inverses: [f32x16<S>; 3],
    is_member: mask32x16<S>,
    scale: f64,
    /// Each ray's own limit, which is negative for a ray that takes no part.
    fars: f32x16<S>,
    limits: (f32, f32),
}

impl<S: Simd> PacketProbe<S> {
    #[inline(always)]
    fn shorten(&mut self, simd: S, nearest: &Nearest<S>) {
        let scale = self.scale * (1.0 + 2.0 * TIE);
        let fars = (nearest.distances[0] * scale).narrow(nearest.distances[1] * scale).min(FURTHEST_BOX);
        self.fars = self.is_member.select(fars, f32x16::splat(simd, -FURTHEST_BOX));
        self.limits.1 = self.fars.reduce_max();
    }

    #[inline(always)]
    fn distances(&self, node: &Node, slot: usize, side: usize) -> f32x16<S> {
        self.inverses[side % 3] * (node.sides[self.slabs.rows[side].min(5)][slot] - self.slabs.origins[side])
    }
}

impl<S: Simd> Probe<S> for PacketProbe<S> {
    #[inline(always)]
    fn slabs(&self) -> &Slabs {
        &self.slabs
    }

    #[inline(always)]
    fn limits(&self) -> (f32, f32) {
        self.limits
    }

    #[inline(always)]
    fn entering(&self, node: &Node, slot: usize) -> u64 {
        let enter = (self.distances(node, slot, 0).max(self.distances(node, slot, 1)))
            .max(self.distances(node, slot, 2).max(self.limits.0));
        let leave = (self.distances(node, slot, 3).min(self.distances(node, slot, 4)))
            .min(self.distances(node, slot, 5).min(self.fars));
        enter.simd_le(leave).to_bitmask()
    }

    #[inline(always)]
    fn enters_oriented(&self, simd: S, obb: &Obb) -> bool {
        let (bounds, [x, y, z]) = (obb.seen_from(self.origin, 0.0), self.directions);
        let (mut enter, mut leave) = (f32x16::splat(simd, self.limits.0), self.fars);
        for axis in 0..3 {
            let row = obb.box_from_tree.row(axis);
            let along = x * row.x + y * row.y + z * row.z;
            let inverse = f32x16::splat(simd, 1.0) / along.abs().max(LEAST_COMPONENT).copysign(along);
            let (low, high) = (inverse * bounds.min[axis], inverse * bounds.max[axis]);
            (enter, leave) = (enter.max(low.min(high)), leave.min(low.max(high)));
        }
        enter.simd_le(leave).any_true()
    }
}

impl<M: Surface> SceneBvh<M> {
    /// Returns the nearest hit of each ray. It is [`Hit::NONE`] for a ray that hits nothing, or was not wanted.
    pub fn cast_packet(&self, packet: &Packet, query: &Query, stacks: &mut Stacks) -> [Hit; PACKET_RAYS] {
        dispatch!(Level::new(), simd => self.cast_packet_with(simd, packet, query, stacks))
    }

    #[inline(always)]
    fn cast_packet_with<S: Simd>(
        &self,
        simd: S,
        packet: &Packet,
        query: &Query,
        stacks: &mut Stacks,
    ) -> [Hit; PACKET_RAYS] {
        let (far, none) = (f64x8::splat(simd, query.greatest_distance()), f64x8::splat(simd, -FURTHEST));
        let (low, high) = mask32x16::from_bitmask(simd, packet.wanted.into()).widen();
        let distances = [low.select(far, none), high.select(far, none)];
        let mut nearest = Nearest { distances, ids: [u64x8::splat(simd, Hit::NONE.id); 2] };
        let mut directions = [[none; 3]; 2];
        for (axis, row) in packet.directions.iter().enumerate() {
            directions[0][axis] = f64x8::from_slice(simd, &row[..8]);
            directions[1][axis] = f64x8::from_slice(simd, &row[8..]);
        }

        if let [only] = &self.instances[..] {
            only.cast_packet(packet.origin, &directions, query, &mut stacks.mesh, &mut nearest);
        } else {
            let mut octants = Octants::new(&directions);
            while let Some(mut probe) = octants.next(simd, &self.tree, packet.origin, query.least_distance())
            {
                probe.shorten(simd, &nearest);
                let mut traversal = Traversal::of_scene(simd, &self.tree, &probe, &mut stacks.scene);
                while let Some((leaf, _)) = traversal.next_leaf(simd, &probe) {
                    let instance = &self.instances[leaf];
                    instance.cast_packet(packet.origin, &directions, query, &mut stacks.mesh, &mut nearest);
                    probe.shorten(simd, &nearest);
                }
            }
        }

        let mut hits = [Hit::NONE; PACKET_RAYS];
        for (half, hits) in hits.chunks_exact_mut(8).enumerate() {
            let ids = nearest.ids[half];
            let distances =
                ids.simd_eq(Hit::NONE.id).select(f64x8::splat(simd, FURTHEST), nearest.distances[half]);
            for (lane, hit) in hits.iter_mut().enumerate() {
                *hit = Hit { distance: distances[lane], id: ids[lane] };
            }
        }
        hits
    }
}

impl<M: Surface> Instance<M> {
    #[inline(always)]
    fn cast_packet<S: Simd>(
        &self,
        origin: DVec3,
        in_world: &[Directions<S>; 2],
        query: &Query,
        stack: &mut Stack,
        nearest: &mut Nearest<S>,
    ) {
        let (simd, mesh, origin) = (in_world[0][0].token(), &*self.mesh, self.point(origin));
        let mut directions = *in_world;
        for (axis, &[x, y, z]) in self.rows.iter().enumerate() {
            let row = [f64x8::splat(simd, x), f64x8::splat(simd, y), f64x8::splat(simd, z)];
            directions[0][axis] = dot(row, in_world[0]);
            directions[1][axis] = dot(row, in_world[1]);
        }
        let mut octants = Octants::new(&directions);
        while let Some(mut probe) = octants.next(simd, &mesh.tree, origin, query.least_distance()) {
            probe.shorten(simd, nearest);
            let mut traversal = Traversal::of_mesh(simd, mesh, &probe, stack);
            while let Some((leaf, mut rays)) = traversal.next_leaf(simd, &probe) {
                let leaf = &mesh.leaves[leaf];
                let setups = mesh.set_up(simd, leaf, origin);
                if rays.count_ones() > MOST_TESTED_SINGLY {
                    self.intersect(leaf, &setups, &directions, query, nearest);
                    rays = 0;
                }
                while rays != 0 {
                    let (half, lane) =
                        (rays.trailing_zeros() as usize / 8 % 2, rays.trailing_zeros() as usize % 8);
                    rays &= rays - 1;
                    let [x, y, z] = &directions[half];
                    let mut best =
                        Hit { distance: nearest.distances[half][lane], id: nearest.ids[half][lane] };
                    self.intersect_one(leaf, &setups, [x[lane], y[lane], z[lane]], query, &mut best);
                    let is_own = mask64x8::from_bitmask(simd, 1 << lane);
                    nearest.distances[half] =
                        is_own.select(f64x8::splat(simd, best.distance), nearest.distances[half]);
                    nearest.ids[half] = is_own.select(u64x8::splat(simd, best.id), nearest.ids[half]);
                }
                probe.shorten(simd, nearest);
            }
        }
    }

    /// Tests each of a leaf's triangles against all the rays.
    #[inline(always)]
    fn intersect<S: Simd>(
        &self,
        leaf: &Leaf,
        setups: &Setup<f64x4<S>>,
        directions: &[Directions<S>; 2],
        query: &Query,
        nearest: &mut Nearest<S>,
    ) {
        let (simd, culled_sign) = (setups.offset.token(), self.culled_sign(query.culling));
        let lengths = [sum_of_sizes(directions[0]), sum_of_sizes(directions[1])];
        for slot in 0..LEAF_TRIANGLES {
            let (face, setup) = (leaf.faces[slot], one_of(setups, slot));
            // In front of the origin, the determinant has the sign of the offset.
            if culled_sign != 0.0 && setups.offset[slot] * culled_sign > 0.0 && face & Leaf::DOUBLE_SIDED == 0
            {
                continue;
            }
            let crossings = [setup.cross(directions[0], lengths[0]), setup.cross(directions[1], lengths[1])];
            let inside = [crossings[0].is_inside(), crossings[1].is_inside()];
            if !(inside[0] | inside[1]).any_true() {
                continue;
            }
            let id = u64x8::splat(simd, Hit::new(0.0, self.number, face & Leaf::FACE).id);
            for (half, crossing) in crossings.iter().enumerate() {
                let (distances, best) = (setup.offset / crossing.determinant, nearest.distances[half]);
                // This is `Hit::beats`, for eight rays.
                let slack = best.abs() * TIE;
                let wins_tie = distances.simd_le(best + slack) & id.simd_lt(nearest.ids[half]);
                let mut wins = (distances.simd_lt(best - slack) | wins_tie)
                    & distances.simd_ge(query.least_distance())
                    & inside[half];
                if face & Leaf::MAY_BE_CUT_OUT != 0 {
                    for lane in 0..8 {
                        let weights =
                            crossing.weights.map(|weight| weight[lane] / crossing.determinant[lane]);
                        wins.set(
                            lane,
                            wins.test(lane) && self.mesh.is_solid(face, weights, query.hits_clear_texels),
                        );
                    }
                }
                nearest.distances[half] = wins.select(distances, best);
                nearest.ids[half] = wins.select(id, nearest.ids[half]);
            }
        }
    }
}

/// Spreads one triangle of a leaf over eight lanes.
#[inline(always)]
fn one_of<S: Simd>(setups: &Setup<f64x4<S>>, slot: usize) -> Setup<f64x8<S>> {
    #[inline(always)]
    fn spread<S: Simd>(values: &f64x4<S>, slot: usize) -> f64x8<S> {
        f64x8::splat(values.token(), values[slot])
    }
    #[inline(always)]
    fn spread_vector<S: Simd>([x, y, z]: &[f64x4<S>; 3], slot: usize) -> [f64x8<S>; 3] {
        [spread(x, slot), spread(y, slot), spread(z, slot)]
    }
    Setup {
        edge_planes: [
            spread_vector(&setups.edge_planes[0], slot),
            spread_vector(&setups.edge_planes[1], slot),
        ],
        normal: spread_vector(&setups.normal, slot),
        offset: spread(&setups.offset, slot),
        tolerance: spread(&setups.tolerance, slot),
    }
}
