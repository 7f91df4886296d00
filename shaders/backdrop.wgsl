// Draws the window's backdrop: a gradient, and a ground grid. The grid is found by intersecting each pixel's ray with
// the ground. Ground coordinates are measured in grid cells, with z up.

struct Backdrop {
    // These matrices take (ndc.x, ndc.y, 1) to the ray's origin and direction. One unit along the ray is one cell of
    // depth.
    ray_start: mat3x3f,
    ray_direction: mat3x3f,
    // xy is the centre of the scene's footprint on the ground, and zw is its half size.
    footprint: vec4f,
    // The near and the far plane each have a colour in rgb, and in w the depth at which they cut the ground.
    planes: array<vec4f, 2>,
    radius: f32,
    opacity: f32,
    shadow_taps: i32,
    // This shadow's matrix takes ground coordinates, instead of eye space.
    shadow: Shadow,
}

@group(0) @binding(0) var<uniform> backdrop: Backdrop;
@group(0) @binding(1) var shadow_maps: texture_depth_2d_array;
@group(0) @binding(2) var shadow_sampler: sampler_comparison;

override HAS_SHADOWS: bool;

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) ndc: vec2f,
    @location(1) start: vec3f,
    @location(2) direction: vec3f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Varyings {
    let ndc = vec3f(f32(index & 1u) * 4.0 - 1.0, f32(index >> 1u) * 4.0 - 1.0, 1.0);
    return Varyings(vec4f(ndc, 1.0), ndc.xy, backdrop.ray_start * ndc, backdrop.ray_direction * ndc);
}

// Returns the fraction of a pixel that is covered by a grid line `offset` away. `span` is the pixel's size on the
// ground.
fn coverage(offset: vec2f, span: vec2f) -> vec2f {
    return saturate(1.0 - abs(offset) / span);
}

// Returns how much light reaches the ground. The shadow map is sampled on a spiral, and `width` is a fraction of the
// map's size.
fn ground_visibility(ground: vec2f, width: f32) -> f32 {
    const GOLDEN_TURN = mat2x2f(-0.7374, 0.6755, -0.6755, -0.7374);
    let in_map = backdrop.shadow.map_from_eye * vec4f(ground, 0.0, 1.0);
    let cascade = cascade_at(backdrop.shadow, in_map);
    let place = place_in(cascade, in_map);
    let is_in_map = in_map.w > 0.0 && all(abs(place.xy - 0.5) < vec2f(0.5));
    var arm = vec2f(width, 0.0);
    var hidden = 0.0;
    for (var tap = 0; tap < select(0, backdrop.shadow_taps, is_in_map); tap++) {
        let offset = arm * sqrt((f32(tap) + 0.5) / f32(backdrop.shadow_taps));
        hidden += 1.0 - textureSampleCompareLevel(shadow_maps, shadow_sampler, place.xy + offset, cascade.layer, place.z);
        arm = GOLDEN_TURN * arm;
    }
    return 1.0 - hidden / f32(backdrop.shadow_taps);
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4f {
    let glow = saturate(1.0 - 0.42 * dot(in.ndc, in.ndc));
    var color = mix(vec3f(0.0065, 0.008, 0.013), vec3f(0.02, 0.026, 0.042), glow * glow);

    let depth = clamp(-in.start.z / in.direction.z, -1e6, 1e6);
    let ground = in.start.xy + depth * in.direction.xy;
    let from_middle = (ground - backdrop.footprint.xy) / backdrop.radius;
    let nearness = saturate(1.0 - dot(from_middle, from_middle) / 9.0);
    let fade = select(0.0, backdrop.opacity * nearness * nearness, depth > 0.0);

    let near = backdrop.planes[0];
    let far = backdrop.planes[1];
    let pixels_inside = vec2f(depth - near.w, far.w - depth) / (fwidth(depth) + 1e-9);
    let shown = fade * saturate(min(pixels_inside.x, pixels_inside.y));

    let span = fwidth(ground) + 1e-9;
    // Lines fade out when they are only a few pixels apart, where they would shimmer.
    let lines = coverage(fract(ground + 0.5) - 0.5, span) * saturate(1.0 - 3.0 * span);
    color += shown * (vec3f(0.012, 0.015, 0.021) + max(lines.x, lines.y) * vec3f(0.04, 0.05, 0.07));

    let under = (ground - backdrop.footprint.xy) / backdrop.footprint.zw;
    if HAS_SHADOWS {
        // The light makes a bright patch on the ground. Shadows get softer further from the scene.
        let lit = ground_visibility(ground, 0.002 + 0.007 * min(length(from_middle), 1.5));
        color += shown * nearness * nearness * vec3f(0.075, 0.082, 0.098) * mix(0.12, 1.0, lit);
    }

    let cuts = coverage(pixels_inside, vec2f(1.4));
    color += 0.7 * fade * (cuts.x * near.rgb + cuts.y * far.rgb);

    let blot = saturate(1.0 - 0.55 * dot(under, under));
    return vec4f(color * (1.0 - select(0.9, 0.6, HAS_SHADOWS) * shown * blot * blot), 1.0);
}
