// Draws egui's triangles. Colours are sRGB bytes with premultiplied alpha, and are blended without conversion to
// linear light.

@group(0) @binding(0) var image: texture_2d<f32>;
@group(0) @binding(1) var image_sampler: sampler;

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
    @location(1) color: vec4f,
}

// `place` goes from 0 to 1 over the window, from its top left.
@vertex
fn vertex(@location(0) place: vec2f, @location(1) uv: vec2f, @location(2) color: vec4f) -> Varyings {
    return Varyings(vec4f(2.0 * place.x - 1.0, 1.0 - 2.0 * place.y, 0.0, 1.0), uv, color);
}

@fragment
fn tinted(in: Varyings) -> @location(0) vec4f {
    return in.color * textureSampleLevel(image, image_sampler, in.uv, 0.0);
}

@fragment
fn copied(in: Varyings) -> @location(0) vec4f {
    return textureSampleLevel(image, image_sampler, in.uv, 0.0);
}
