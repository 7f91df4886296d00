// A surface's own colour and normal, at a fragment.

@group(2) @binding(0) var color_texture: texture_2d<f32>;
@group(2) @binding(1) var color_sampler: sampler;
@group(2) @binding(2) var emissive_texture: texture_2d<f32>;

// Where the surface is cut out or out of range, the fragment ends.
fn surface_color(in: Fragment) -> vec4f {
    var color = draw.color;
    if HAS_COLORS {
        color *= in.color;
    }
    if HAS_TEXTURE {
        color *= sample_texture(color_texture, in.uv);
    }
    if IS_CUT_OUT && color.a < draw.alpha_cutoff {
        discard;
    }
    if CLIPS_BY_RANGE && (length(in.eye) < view.ranges.x || length(in.eye) > view.ranges.y) {
        discard;
    }
    if HAS_OBJECT_COLOR {
        return draw.object_color;
    }
    return color;
}

fn linear_from_srgb(srgb: vec3f) -> vec3f {
    return select(pow((srgb + 0.055) / 1.055, vec3f(2.4)), srgb / 12.92, srgb <= vec3f(0.04045));
}

// Lavapipe's anisotropic sampler can loop for minutes on a triangle seen edge-on. On a software
// device, four taps along the pixel's footprint stand in for it.
fn sample_texture(image: texture_2d<f32>, uv: vec2f) -> vec4f {
    if !FILTERS_IN_SHADER {
        return textureSample(image, color_sampler, uv);
    }
    let texels = vec2f(textureDimensions(image));
    let spans = vec2f(length(dpdx(uv) * texels), length(dpdy(uv) * texels));
    let long = max(max(spans.x, spans.y), 1.0);
    let tap_width = max(max(min(spans.x, spans.y), long / 4.0), 1.0);
    let along = select(dpdy(uv), dpdx(uv), spans.x > spans.y) * (1.0 - tap_width / long);
    var sum = vec4f();
    for (var tap = 0; tap < 4; tap++) {
        sum += textureSampleLevel(image, color_sampler, uv + along * (f32(tap) / 3.0 - 0.5), log2(tap_width));
    }
    return sum / 4.0;
}

fn towards_viewer(in: Fragment) -> vec3f {
    return normalize((view.viewer.xyz - in.eye * view.viewer.w) * select(1.0, draw.unit_from_eye, view.viewer.w != 0.0));
}

// The normal of the side that is seen. That side is told by the triangle itself, since neither the
// winding nor the normals of a file can be trusted to.
fn seen_normal(in: Fragment, to_viewer: vec3f) -> vec3f {
    let of_triangle = cross(dpdx(in.eye * draw.unit_from_eye), dpdy(in.eye * draw.unit_from_eye));
    let agrees = (dot(of_triangle, in.normal) >= 0.0) == (dot(of_triangle, to_viewer) >= 0.0);
    return normalize(select(-in.normal, in.normal, agrees) + 1e-6 * to_viewer);
}

// `Depth24Plus` is a float buffer on some devices, so 24-bit steps are made here for all of them.
fn round_to_24_bits(depth: f32) -> f32 {
    return round(depth * 16777216.0) / 16777216.0;
}
