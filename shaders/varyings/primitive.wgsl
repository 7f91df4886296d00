// For the surface pass.

struct Varyings {
    @builtin(position) @invariant position: vec4f,
    @location(0) @interpolate(flat, either) primitive: u32,
}

fn varyings(clip: vec4f, eye: vec3f, attributes: Attributes) -> Varyings {
    return Varyings(clip, 0u);
}

fn unpack(in: Varyings) -> Fragment {
    return Fragment(in.position, vec3f(), vec3f(), vec2f(), vec4f());
}
