// Finds the first triangle on each ray, by traversing the BVH of src/bvh in f32.
//
// Every step carries a bound on its rounding error. If the bounds do not decide the answer, as on an edge or between
// two close surfaces, the ray is reported as doubtful. The CPU then casts it again in f64.

// These are laid out as in src/bvh/tree.rs and src/bvh/mesh.rs. Each row of eight children is two vectors of four.
struct Node {
    sides: array<vec4f, 12>,
    children: array<vec4u, 2>,
}

struct Leaf {
    corners: array<vec4u, 3>,
    faces: vec4u,
}

// These are laid out as in src/gpu/passes/traverse.rs.
struct TreeTransform {
    // Multiplying a ray's origin or direction by this matrix gives it relative to the tree's origin.
    tree_from_rays: mat3x4f,
    first_node: u32,
    first_leaf: u32,
    first_vertex: u32,
    // Triangles whose determinant has this sign are culled.
    culled_sign: f32,
    // This is the largest absolute coordinate of the tree's bounding box.
    reach: f32,
    // This bounds the gap between the f32 ray and the CPU's f64 ray, plus the `clearance` of src/bvh/query.rs.
    error: f32,
}

struct Job {
    width: u32,
    first_ray: u32,
    ray_count: u32,
    // This is the index of the top-level tree's transform, which is the last one.
    top_level: u32,
    // Each clip plane is given as an interval: it lies somewhere between x and y.
    near: vec2f,
    far: vec2f,
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var<storage> spaces: array<TreeTransform>;
@group(0) @binding(2) var<storage> top_nodes: array<Node>;
@group(0) @binding(3) var<storage> mesh_nodes: array<Node>;
@group(0) @binding(4) var<storage> leaves: array<Leaf>;
@group(0) @binding(5) var<storage> vertices: array<f32>;
// Each ray is six numbers: its origin, and its direction.
@group(0) @binding(6) var<storage> rays: array<f32>;
// Each answer is an instance and a slot in its leaves, or one of the two special values below.
@group(0) @binding(7) var<storage, read_write> answers: array<vec2u>;

const MISS = 0xffffffffu;
const DOUBTFUL = 0xfffffffeu;
const LEAF = 0x80000000u;
const MAY_BE_CUT_OUT = 0x80000000u;
const DOUBLE_SIDED = 0x40000000u;
// This is 16 times f32's rounding error, which covers a few operations, and a division that is off by 2.5 ULP.
const ERROR = 1.0 / 1048576.0;
const FURTHEST = 1e37;
const STACK_SIZE = 40u;
// A ray that needs more steps goes to the CPU, so that no dispatch runs long enough for a watchdog to end it.
const MOST_STEPS = 1024u;

// Holds a ray in the coordinates of one tree.
struct Ray {
    origin: vec3f,
    direction: vec3f,
    inverse: vec3f,
    // These bound the rounding error of the origin, and that of the direction for each unit of distance.
    origin_error: f32,
    direction_error: f32,
    // Boxes are enlarged by this much, to allow for those errors.
    padding: f32,
}

// This is the nearest triangle that is certainly hit. Its distance is known to lie in an interval.
var<private> best: vec2u;
var<private> best_span: vec2f;
// No other triangle that may be hit is nearer than this distance.
var<private> runner_up: f32;

var<private> stack_children: array<u32, STACK_SIZE>;
var<private> stack_distances: array<f32, STACK_SIZE>;
var<private> stack_count: u32;

fn largest(vector: vec3f) -> f32 {
    return max(max(abs(vector.x), abs(vector.y)), abs(vector.z));
}

fn ray_in(space: TreeTransform, origin: vec3f, direction: vec3f) -> Ray {
    let matrix = space.tree_from_rays;
    let sizes = mat3x4f(abs(matrix[0]), abs(matrix[1]), abs(matrix[2]));
    var ray: Ray;
    ray.origin = vec4f(origin, 1.0) * matrix;
    ray.direction = vec4f(direction, 0.0) * matrix;
    ray.origin_error = 0.5 * ERROR * largest(vec4f(abs(origin), 1.0) * sizes) + space.error;
    ray.direction_error = 0.5 * ERROR * largest(vec4f(abs(direction), 0.0) * sizes);
    let speed = largest(ray.direction);
    let signs = select(vec3f(1.0), vec3f(-1.0), ray.direction < vec3f());
    ray.inverse = signs / max(abs(ray.direction), vec3f(1e-12 * speed));
    ray.padding = ray.origin_error + (ray.direction_error / speed + ERROR) * (largest(ray.origin) + space.reach);
    return ray;
}

// Reads a node's boxes one row at a time. A local copy of the node with dynamic indices would be placed in slow
// memory.
fn sides_of(is_top_level: bool, node: u32, rows: vec3u) -> mat3x4f {
    if is_top_level {
        return mat3x4f(top_nodes[node].sides[rows.x], top_nodes[node].sides[rows.y], top_nodes[node].sides[rows.z]);
    }
    return mat3x4f(mesh_nodes[node].sides[rows.x], mesh_nodes[node].sides[rows.y], mesh_nodes[node].sides[rows.z]);
}

fn children_of(is_top_level: bool, node: u32, half: u32) -> vec4u {
    if is_top_level {
        return top_nodes[node].children[half];
    }
    return mesh_nodes[node].children[half];
}

// Pushes the children that the ray enters onto the stack, with the nearest on top.
fn push_children(is_top_level: bool, node: u32, ray: Ray) {
    let bottom = stack_count;
    let is_negative = ray.inverse < vec3f();
    let padding = select(vec3f(ray.padding), vec3f(-ray.padding), is_negative);
    let ahead = ray.origin + padding;
    let behind = ray.origin - padding;
    for (var half = 0u; half < 2u; half++) {
        // Run the slab test on four boxes at once.
        let low = vec3u(0u, 2u, 4u) + half;
        let first = sides_of(is_top_level, node, select(low, low + 6u, is_negative));
        let last = sides_of(is_top_level, node, select(low + 6u, low, is_negative));
        let enter = max(
            max((first[0] - ahead.x) * ray.inverse.x, (first[1] - ahead.y) * ray.inverse.y),
            max((first[2] - ahead.z) * ray.inverse.z, vec4f(job.near.x)),
        );
        let leave = min(
            min((last[0] - behind.x) * ray.inverse.x, (last[1] - behind.y) * ray.inverse.y),
            min((last[2] - behind.z) * ray.inverse.z, vec4f(min(best_span.y, job.far.y))),
        );
        let children = children_of(is_top_level, node, half);
        let bits = select(vec4u(), vec4u(1u, 2u, 4u, 8u), (enter <= leave) & (children != vec4u()));

        // Insertion-sort the children that the ray enters.
        for (var entered = bits.x | bits.y | bits.z | bits.w; entered != 0u; entered &= entered - 1u) {
            let slot = firstTrailingBit(entered);
            let distance = enter[slot];
            var place = stack_count;
            for (; place > bottom && stack_distances[place - 1u] < distance; place--) {
                stack_children[place] = stack_children[place - 1u];
                stack_distances[place] = stack_distances[place - 1u];
            }
            stack_children[place] = children[slot];
            stack_distances[place] = distance;
            stack_count++;
        }
    }
}

fn vertex_at(index: u32) -> vec3f {
    return vec3f(vertices[3u * index], vertices[3u * index + 1u], vertices[3u * index + 2u]);
}

// Permutes the axes so that the ray's dominant axis comes last, and keeps the handedness.
fn permuted(vector: vec3f, ray: Ray) -> vec3f {
    let sizes = abs(ray.direction);
    return select(select(vector, vector.zxy, sizes.y > sizes.z), vector.yzx, sizes.x > max(sizes.y, sizes.z));
}

// Runs the watertight test of Woop, Benthin and Wald (2013), which shears the triangle so that the ray runs along z.
fn intersect(corners: mat3x3f, flags: u32, id: vec2u, ray: Ray, culled_sign: f32) {
    let direction = permuted(ray.direction, ray);
    let speed = abs(direction.z);
    let offsets = transpose(mat3x3f(
        permuted(corners[0] - ray.origin, ray),
        permuted(corners[1] - ray.origin, ray),
        permuted(corners[2] - ray.origin, ray),
    ));
    let x = offsets[0] - direction.x / direction.z * offsets[2];
    let y = offsets[1] - direction.y / direction.z * offsets[2];
    let distances = offsets[2] / direction.z;

    // Bound the error of x and y, and from that the error of the corners' weights.
    let reach = max(max(largest(offsets[0]), largest(offsets[1])), largest(offsets[2]));
    let error = 2.0 * (ray.origin_error + reach * ray.direction_error / speed) + ERROR * (reach + 0.25 * largest(ray.origin));
    let weights = x.yzx * y.zxy - y.yzx * x.zxy;
    let sizes = abs(x) + abs(y);
    let errors = 1.25 * error * (sizes.yzx + sizes.zxy + 2.0 * error) + 1e-30;
    let is_positive = weights > errors;
    let is_negative = weights < -errors;
    if any(is_positive) && any(is_negative) {
        return;
    }

    // Bound the hit's distance by the distances of the corners, and more tightly if the ray is certainly inside.
    var span = vec2f(min(min(distances.x, distances.y), distances.z), max(max(distances.x, distances.y), distances.z));
    let is_inside = all(is_positive) || all(is_negative);
    if is_inside {
        let total = weights.x + weights.y + weights.z;
        if total * direction.z * culled_sign > 0.0 && (flags & DOUBLE_SIDED) == 0u {
            return;
        }
        let slack = (span.y - span.x) * ((errors.x + errors.y + errors.z) / abs(total));
        span = clamp(dot(weights / total, distances) + vec2f(-slack, slack), span.xx, span.yy);
    }
    span += vec2f(-error, error) / speed;
    if span.y < job.near.x || span.x > job.far.y {
        return;
    }

    let is_certain = is_inside && (flags & MAY_BE_CUT_OUT) == 0u && span.x > job.near.y && span.y < job.far.x;
    if is_certain && span.y < best_span.y {
        runner_up = min(runner_up, best_span.x);
        best = id;
        best_span = span;
    } else {
        runner_up = min(runner_up, span.x);
    }
}

fn intersect_leaf(index: u32, instance: u32, space: TreeTransform, ray: Ray) {
    let leaf = leaves[space.first_leaf + index];
    for (var slot = 0u; slot < 4u; slot++) {
        let corners = space.first_vertex + vec3u(leaf.corners[0][slot], leaf.corners[1][slot], leaf.corners[2][slot]);
        if corners.x != corners.y && corners.y != corners.z && corners.z != corners.x {
            let triangle = mat3x3f(vertex_at(corners.x), vertex_at(corners.y), vertex_at(corners.z));
            intersect(triangle, leaf.faces[slot], vec2u(instance, 4u * index + slot), ray, space.culled_sign);
        }
    }
}

fn first_hit(origin: vec3f, direction: vec3f) -> vec2u {
    best = vec2u(MISS);
    best_span = vec2f(FURTHEST);
    runner_up = FURTHEST;
    stack_children[0] = 0u;
    stack_distances[0] = -FURTHEST;
    stack_count = 1u;

    var instance = job.top_level;
    var space = spaces[instance];
    let top_ray = ray_in(space, origin, direction);
    var ray = top_ray;
    // Stack entries below this index belong to the top-level tree.
    var mesh_bottom = 0u;
    for (var step = 0u; step < MOST_STEPS && stack_count > 0u; step++) {
        if stack_count <= mesh_bottom {
            instance = job.top_level;
            ray = top_ray;
            mesh_bottom = 0u;
        }
        stack_count--;
        let child = stack_children[stack_count];
        if stack_distances[stack_count] > best_span.y {
            continue;
        }
        let is_top_level = instance == job.top_level;
        if (child & LEAF) == 0u {
            if stack_count + 8u > STACK_SIZE {
                return vec2u(DOUBTFUL);
            }
            push_children(is_top_level, select(space.first_node, 0u, is_top_level) + child, ray);
        } else if is_top_level {
            // Continue at the root of this instance's mesh.
            instance = child ^ LEAF;
            space = spaces[instance];
            ray = ray_in(space, origin, direction);
            mesh_bottom = stack_count;
            stack_children[stack_count] = 0u;
            stack_count++;
        } else {
            intersect_leaf(child ^ LEAF, instance, space, ray);
        }
    }
    let is_open = stack_count > 0u || (runner_up < FURTHEST && runner_up <= best_span.y);
    return select(best, vec2u(DOUBTFUL), is_open);
}

@compute @workgroup_size(8, 8)
fn traverse(@builtin(global_invocation_id) place: vec3u) {
    let index = job.first_ray + place.y * job.width + place.x;
    if place.x >= job.width || index >= job.first_ray + job.ray_count {
        return;
    }
    let origin = vec3f(rays[6u * index], rays[6u * index + 1u], rays[6u * index + 2u]);
    let direction = vec3f(rays[6u * index + 3u], rays[6u * index + 4u], rays[6u * index + 5u]);
    // The CPU gives a zero direction to a ray that does not fit f32.
    answers[index] = vec2u(DOUBTFUL);
    if largest(direction) > 0.0 {
        answers[index] = first_hit(origin, direction);
    }
}
