// Samples a light's shadow maps. They use reversed depth, so a greater depth is nearer to the light.

struct Shadow {
    // This takes eye space to the texture coordinates and depth of the whole scene's map, before the divide by w.
    map_from_eye: mat4x4f,
    // A second, detail map may cover only the scene's small objects. This scale and offset lead to its texture
    // coordinates.
    detail: vec4f,
    // These are the widths of a texel in the two maps, in eye space, at w = 1.
    texels: vec2f,
    layers: vec2i,
    // x scales the normal offset, y is a distance to move towards the light, and z scales pyrender's bias.
    bias: vec4f,
}

// Identifies which of a light's two maps covers a point in more detail.
struct Cascade {
    placement: vec4f,
    texel: f32,
    layer: i32,
}

fn cascade_at(shadow: Shadow, in_map: vec4f) -> Cascade {
    let in_detail = in_map.xy / in_map.w * shadow.detail.xy + shadow.detail.zw;
    if all(abs(in_detail - 0.5) < vec2f(0.49)) {
        return Cascade(shadow.detail, shadow.texels.y, shadow.layers.y);
    }
    return Cascade(vec4f(1.0, 1.0, 0.0, 0.0), shadow.texels.x, shadow.layers.x);
}

// Returns texture coordinates and depth. A point beyond the far plane counts as behind everything.
fn place_in(cascade: Cascade, in_map: vec4f) -> vec3f {
    return vec3f(in_map.xy / in_map.w * cascade.placement.xy + cascade.placement.zw, max(in_map.z / in_map.w, 0.0));
}

// Applies percentage-closer filtering (PCF) over a box three texels wide, with four bilinear samples.
fn filtered_visibility(maps: texture_depth_2d_array, comparison: sampler_comparison, cascade: Cascade, in_map: vec4f) -> f32 {
    let place = place_in(cascade, in_map);
    let size = vec2f(textureDimensions(maps));
    let corner = floor(place.xy * size - 0.5);
    let share = place.xy * size - 0.5 - corner;
    // Along each axis, four texels have the weights 1 - share, 1, 1 and share. One bilinear sample reads two of them.
    let weights = mat2x2f(2.0 - share, 1.0 + share);
    let taps = mat2x2f((corner - 0.5 + 1.0 / weights[0]) / size, (corner + 1.5 + share / weights[1]) / size);
    var sum = 0.0;
    for (var tap = 0; tap < 4; tap++) {
        let is_second = vec2((tap & 1) == 1, tap > 1);
        let weight = select(weights[0], weights[1], is_second);
        sum += weight.x * weight.y * textureSampleCompareLevel(maps, comparison, select(taps[0], taps[1], is_second), cascade.layer, place.z);
    }
    return select(1.0, sum / 9.0, in_map.w > 0.0 && all(abs(place.xy - 0.5) < vec2f(0.5)));
}
