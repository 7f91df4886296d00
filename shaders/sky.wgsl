// Draws the environment as the background of the scene.

struct Sky {
    ray_from_ndc: mat3x3f,
    brightness: f32,
    level: f32,
    maps_tones: f32,
}

@group(0) @binding(0) var<uniform> sky: Sky;

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Varyings {
    return fullscreen_triangle(index, sky.ray_from_ndc);
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4f {
    let light = panorama_towards(normalize(in.ray), sky.level) * sky.brightness;
    return vec4f(select(light, tone_map_neutral(light), sky.maps_tones > 0.0), 1.0);
}
