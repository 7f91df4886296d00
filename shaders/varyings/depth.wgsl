// A software device sets up and stores every varying of every triangle, so a pipeline takes the
// least of the files in this folder that will do.

struct Varyings {
    @builtin(position) @invariant position: vec4f,
    @location(0) eye_z: f32,
}

fn varyings(clip: vec4f, eye: vec3f, attributes: Attributes) -> Varyings {
    return Varyings(clip, eye.z);
}

fn unpack(in: Varyings) -> Fragment {
    return Fragment(in.position, vec3f(0.0, 0.0, in.eye_z), vec3f(), vec2f(), vec4f());
}
