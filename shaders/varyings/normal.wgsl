// Defines the attributes and varyings of a mesh of one colour. A software device pays for every varying of every
// triangle, so each pipeline uses the smallest file in this folder that is enough.

struct Attributes {
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) color: vec4f,
    @builtin(instance_index) instance: u32,
}

struct Varyings {
    @builtin(position) @invariant position: vec4f,
    @location(0) eye: vec3f,
    @location(1) normal: vec3f,
}

fn varyings(clip: vec4f, eye: vec3f, attributes: Attributes) -> Varyings {
    return Varyings(clip, eye, normal_in_eye_space(attributes));
}

fn unpack(in: Varyings) -> Fragment {
    return Fragment(in.position, in.eye, in.normal, vec2f(), vec4f(), vec4f(), mat4x2f());
}
