// For a mesh with a texture or vertex colours.

struct Varyings {
    @builtin(position) @invariant position: vec4f,
    @location(0) eye: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) color: vec4f,
}

fn varyings(clip: vec4f, eye: vec3f, attributes: Attributes) -> Varyings {
    var color = vec4f(1.0);
    if HAS_COLORS && HAS_LINEAR_VERTEX_COLORS {
        color = attributes.color;
    } else if HAS_COLORS {
        color = vec4f(linear_from_srgb(attributes.color.rgb), attributes.color.a);
    }
    return Varyings(clip, eye, normal_in_eye_space(attributes), attributes.uv, color);
}

fn unpack(in: Varyings) -> Fragment {
    return Fragment(in.position, in.eye, in.normal, in.uv, in.color);
}
