// This is the vertex shader, which takes a mesh's vertices to clip space.

// This is OPENGL_TO_WGPU times OpenGL's projection matrix, multiplied in f64 on the CPU.
@group(0) @binding(0) var<uniform> clip_from_eye: mat4x4f;

@vertex
fn vertex(@location(0) position: vec3f, attributes: Attributes) -> Varyings {
    return project(position, attributes);
}

fn project(position: vec3f, attributes: Attributes) -> Varyings {
    // The two matrices are applied one after the other. Premultiplying them in f32 loses enough precision to swap
    // close surfaces.
    let eye = transform(attributes.instance).eye_from_mesh * vec4f(position, 1.0);
    let clip = clip_from_eye * eye;
    return varyings(clip, eye.xyz, attributes);
}
