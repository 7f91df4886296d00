// Prefilters an environment with the GGX lobe, for one face and mip level of a cube map. It uses filtered importance
// sampling: each sample reads a mip level of the panorama that matches the spacing of the samples (Křivánek and
// Colbert, 2008).

struct Face {
    ray_from_ndc: mat3x3f,
    // Each sample has a direction round +Z, and in w the mip level to read. Its weight is its z.
    samples: array<vec4f, 512>,
    suns: array<Sun, 128>,
    count: u32,
    sun_count: u32,
}

// A sun is a small, very bright light. The lobe is evaluated directly for each, since samples would hit one only by
// chance.
struct Sun {
    direction: vec3f,
    alpha_squared: f32,
    // This is the sun's irradiance, multiplied by the number of samples.
    light: vec3f,
}

@group(0) @binding(0) var<uniform> face: Face;

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Varyings {
    return fullscreen_triangle(index, face.ray_from_ndc);
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4f {
    let axis = normalize(in.ray);
    let across = normalize(cross(vec3f(0.0, 1.0, 1e-4), axis));
    let world_from_lobe = mat3x3f(across, cross(axis, across), axis);
    var sum = vec4f();
    for (var index = 0u; index < face.count; index++) {
        let own = face.samples[index];
        sum += vec4f(panorama_towards(world_from_lobe * own.xyz, own.w), 1.0) * own.z;
    }
    for (var index = 0u; index < face.sun_count; index++) {
        let sun = face.suns[index];
        let cosine = dot(axis, sun.direction);
        let peak = 1.0 + (0.5 + 0.5 * cosine) * (sun.alpha_squared - 1.0);
        sum += vec4f(sun.light * (max(cosine, 0.0) * sun.alpha_squared / (4.0 * PI * peak * peak)), 0.0);
    }
    return sum / sum.w;
}
