// Depth peeling: the nearest surface at each pixel, the next one, and how many coincide.
// Layers are ordered by true depth, and each records what the depth buffer would hold for it.

// Depth times x plus y lies in 0..1.
@group(0) @binding(3) var<uniform> order_from_depth: vec4f;
@group(0) @binding(4) var nearest_layer: texture_2d<f32>;

struct Layer {
    // True depth, stored depth, and the tolerance in true depth.
    @location(0) values: vec4f,
    @builtin(frag_depth) order: f32,
}

// Two triangles in one plane differ by f32 rounding, and by the snapping of their vertices.
fn tolerance(depth: f32) -> f32 {
    return 6e-7 * abs(depth) + fwidthFine(depth) / 512.0;
}

fn layer(in: Fragment) -> Layer {
    let depth = -in.eye.z;
    let values = vec4f(depth, in.position.z, tolerance(depth), 1.0);
    _ = surface_color(in);
    return Layer(values, depth * order_from_depth.x + order_from_depth.y);
}

fn coincides_with_nearest(in: Fragment) -> bool {
    let nearest = textureLoad(nearest_layer, vec2u(in.position.xy), 0);
    return -in.eye.z <= nearest.x + nearest.z;
}

@fragment
fn nearest(in: Varyings) -> Layer {
    return layer(unpack(in));
}

@fragment
fn next(in: Varyings) -> Layer {
    let out = layer(unpack(in));
    if coincides_with_nearest(unpack(in)) {
        discard;
    }
    return out;
}

// Added up in a byte.
@fragment
fn coincident(in: Varyings) -> @location(0) vec4f {
    _ = surface_color(unpack(in));
    return vec4f(select(0.0, 1.0 / 255.0, coincides_with_nearest(unpack(in))));
}
