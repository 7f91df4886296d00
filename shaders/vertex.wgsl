// The vertex shader: from a mesh to clip space.

// OPENGL_TO_WGPU times OpenGL's projection matrix, composed in f64 on the CPU.
@group(0) @binding(0) var<uniform> clip_from_eye: mat4x4f;

@vertex
fn vertex(@location(0) position: vec3f, attributes: Attributes) -> Varyings {
    return project(position, attributes);
}

fn project(position: vec3f, attributes: Attributes) -> Varyings {
    // Two products, not one: premultiplied in f32, the matrices make surfaces swap order.
    let eye = transform(attributes.instance).eye_from_mesh * vec4f(position, 1.0);
    let clip = clip_from_eye * eye;
    return varyings(clip, eye.xyz, attributes);
}
