// Peels depth layers, to find at each pixel the nearest surface, the next one, and how many surfaces are coplanar with
// the nearest. Layers are ordered by true depth, and each records the value that the depth buffer would store for it.

// A true depth, times x and plus y, lies between 0 and 1.
@group(0) @binding(8) var<uniform> order_from_depth: vec4f;
@group(0) @binding(9) var nearest_layer: texture_2d<f32>;

struct Layer {
    // These are the true depth, the stored depth, and the tolerance of the true depth.
    @location(0) values: vec4f,
    @builtin(frag_depth) order: f32,
}

// Returns the depth on the pixel's own ray. A rasteriser interpolates between snapped vertices, so its point lies in
// the right plane, but slightly beside that ray.
fn true_depth(in: Fragment) -> f32 {
    let clip = clip_from_eye * vec4f(in.eye, 1.0);
    let miss = (clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5) * view.size - in.position.xy;
    // Depth is linear in screen space for an orthographic view, and 1 / depth for a perspective one. The linear one is
    // used.
    let is_perspective = view.viewer.w != 0.0;
    let linear = select(-in.eye.z, -1.0 / in.eye.z, is_perspective);
    let slid = linear - dot(miss, vec2f(dpdxFine(linear), dpdyFine(linear)));
    let depth = select(slid, 1.0 / slid, is_perspective);
    return select(-in.eye.z, depth, abs(depth + in.eye.z) <= 0.5 * abs(in.eye.z));
}

// Returns how much the depths of two coplanar triangles may differ through f32 rounding: of the depth, of the screen
// position, and of the vertices. The error grows as the plane is seen more obliquely.
fn tolerance(in: Fragment) -> f32 {
    let eye = in.eye * draw.unit_from_eye;
    let normal = cross(dpdxFine(eye), dpdyFine(eye));
    let ray = select(vec3f(0.0, 0.0, 1.0), in.eye / in.eye.z, view.viewer.w != 0.0);
    let slant = min(length(normal) / max(abs(dot(normal, ray)), 1e-36), 1e4);
    let of_place = 2e-7 * max(view.size.x, view.size.y) * fwidthFine(in.eye.z);
    return 6e-7 * abs(in.eye.z) + of_place + 1.5e-7 * slant / draw.unit_from_eye;
}

fn layer(in: Fragment) -> Layer {
    let depth = true_depth(in);
    let values = vec4f(depth, in.position.z, tolerance(in), 1.0);
    _ = surface_color(in);
    return Layer(values, depth * order_from_depth.x + order_from_depth.y);
}

fn coincides_with_nearest(in: Fragment, depth: f32) -> bool {
    let nearest = textureLoad(nearest_layer, vec2u(in.position.xy), 0);
    return depth <= nearest.x + nearest.z;
}

@fragment
fn nearest(in: Varyings) -> Layer {
    return layer(unpack(in));
}

@fragment
fn next(in: Varyings) -> Layer {
    let out = layer(unpack(in));
    if coincides_with_nearest(unpack(in), out.values.x) {
        discard;
    }
    return out;
}

// Additive blending counts the coplanar fragments in a byte.
@fragment
fn coincident(in: Varyings) -> @location(0) vec4f {
    let depth = true_depth(unpack(in));
    _ = surface_color(unpack(in));
    return vec4f(select(0.0, 1.0 / 255.0, coincides_with_nearest(unpack(in), depth)));
}
