// Looks a point up in a light's shadow maps. Their depth is reversed, so the greater depth is nearer to the light.

struct Shadow {
    // This leads to texture coordinates and depth in the map of the whole scene, before the divide by w.
    map_from_eye: mat4x4f,
    // A second map may show the scene's small things larger. These scale and shift the coordinates to its own.
    detail: vec4f,
    // For the two maps: the width of a texel in eye space, where w is 1.
    texels: vec2f,
    layers: vec2i,
    // x scales the normal offset, y is a distance to move towards the light, and z scales pyrender's bias.
    bias: vec4f,
}

// The one of a light's maps that shows a point best.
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

// Returns texture coordinates and depth. What lies beyond the far plane is behind everything.
fn place_in(cascade: Cascade, in_map: vec4f) -> vec3f {
    return vec3f(in_map.xy / in_map.w * cascade.placement.xy + cascade.placement.zw, max(in_map.z / in_map.w, 0.0));
}

// Percentage-closer filtering over a box three texels wide, in four bilinear taps.
fn filtered_visibility(maps: texture_depth_2d_array, comparison: sampler_comparison, cascade: Cascade, in_map: vec4f) -> f32 {
    let place = place_in(cascade, in_map);
    let size = vec2f(textureDimensions(maps));
    let corner = floor(place.xy * size - 0.5);
    let share = place.xy * size - 0.5 - corner;
    // Along each axis, four texels have the weights 1 - share, 1, 1 and share. A tap reads two of them.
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
