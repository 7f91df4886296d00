// For the surface pass, where part of a primitive may be cut out or out of range.

struct Varyings {
    @builtin(position) @invariant position: vec4f,
    @location(0) @interpolate(flat, either) primitive: u32,
    @location(1) eye: vec3f,
    @location(2) uv: vec2f,
    @location(3) alpha: f32,
}

fn varyings(clip: vec4f, eye: vec3f, attributes: Attributes) -> Varyings {
    return Varyings(clip, 0u, eye, attributes.uv, attributes.color.a);
}

fn unpack(in: Varyings) -> Fragment {
    return Fragment(in.position, in.eye, vec3f(), in.uv, vec4f(in.alpha));
}
