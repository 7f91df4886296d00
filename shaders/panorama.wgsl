// Samples an equirectangular panorama. Its top is +Y, its centre is +X, and +Z is a quarter of its width to the right.

const PI = 3.14159265;

@group(0) @binding(1) var panorama: texture_2d<f32>;
@group(0) @binding(2) var panorama_sampler: sampler;

fn panorama_towards(direction: vec3f, level: f32) -> vec3f {
    // Longitude is undefined straight up and down, so x is kept away from 0.
    let longitude = atan2(direction.z, select(direction.x, 1e-9, abs(direction.x) < 1e-9));
    let uv = vec2f(0.5 + longitude / (2.0 * PI), acos(clamp(direction.y, -1.0, 1.0)) / PI);
    return textureSampleLevel(panorama, panorama_sampler, uv, level).rgb;
}

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) ray: vec3f,
}

// Makes one triangle that covers the viewport. `ray_from_ndc` takes (ndc.x, ndc.y, 1) to a direction.
fn fullscreen_triangle(index: u32, ray_from_ndc: mat3x3f) -> Varyings {
    let ndc = vec3f(f32(index & 1u) * 4.0 - 1.0, f32(index >> 1u) * 4.0 - 1.0, 1.0);
    return Varyings(vec4f(ndc, 1.0), ray_from_ndc * ndc);
}
