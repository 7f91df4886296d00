// Depth peeling: the nearest surface at each pixel, the next one, and how many coincide.
// Layers are ordered by true depth, and each records what the depth buffer would hold for it.

// Depth times x plus y lies in 0..1.
@group(0) @binding(8) var<uniform> order_from_depth: vec4f;
@group(0) @binding(9) var nearest_layer: texture_2d<f32>;

struct Layer {
    // True depth, stored depth, and the tolerance in true depth.
    @location(0) values: vec4f,
    @builtin(frag_depth) order: f32,
}

// On the pixel's own ray. A device interpolates from vertices that it has snapped, and so gives a point of the
// right plane, but beside that ray.
fn true_depth(in: Fragment) -> f32 {
    let clip = clip_from_eye * vec4f(in.eye, 1.0);
    let miss = (clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5) * view.size - in.position.xy;
    // Whichever of the two is linear across the picture.
    let is_perspective = view.viewer.w != 0.0;
    let linear = select(-in.eye.z, -1.0 / in.eye.z, is_perspective);
    let slid = linear - dot(miss, vec2f(dpdxFine(linear), dpdyFine(linear)));
    let depth = select(slid, 1.0 / slid, is_perspective);
    return select(-in.eye.z, depth, abs(depth + in.eye.z) <= 0.5 * abs(in.eye.z));
}

// By how much two triangles in one plane may differ: f32's rounding of the depth, of the place in the picture,
// and of the vertices, which counts for more the more aslant the plane is seen.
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

// Added up in a byte.
@fragment
fn coincident(in: Varyings) -> @location(0) vec4f {
    let depth = true_depth(unpack(in));
    _ = surface_color(unpack(in));
    return vec4f(select(0.0, 1.0 / 255.0, coincides_with_nearest(unpack(in), depth)));
}
