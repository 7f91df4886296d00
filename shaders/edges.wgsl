// Draws the edges of triangles over the shaded picture.

// WebGPU has no depth bias for lines, so each is moved towards the viewer by the width of a few pixels.
@vertex
fn edge_vertex(@location(0) position: vec3f, attributes: Attributes) -> Varyings {
    let eye = transform(attributes.instance).eye_from_mesh * vec4f(position, 1.0);
    let lift = 5.0 / abs(clip_from_eye[1].y * view.size.y);
    let moved = select(eye.xyz + vec3f(0.0, 0.0, lift), eye.xyz * (1.0 - min(lift, 0.1)), view.viewer.w != 0.0);
    return varyings(clip_from_eye * vec4f(moved, 1.0), eye.xyz, attributes);
}

// An edge is dark on a light surface, and light on a dark one.
@fragment
fn fragment(in: Varyings) -> @location(0) vec4f {
    let brightness = dot(surface_color(unpack(in)).rgb, vec3f(0.3, 0.6, 0.1));
    return select(vec4f(0.14, 0.15, 0.17, 0.3), vec4f(0.0, 0.002, 0.006, 0.6), brightness > 0.09);
}
