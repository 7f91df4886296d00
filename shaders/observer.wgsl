// Draws the scene from an observer outside the watched camera. What that camera sees is in colour, and what it clips
// is faint. Here `eye_from_mesh` leads to the watched camera's eye space, and shading is done in that space.

struct Observer {
    // This leads on to the observer's eye space. It includes the bend from frustum to cube, so it may be projective.
    eye_from_watched: mat4x4f,
    // This is the watched camera's OpenGL projection matrix.
    clip_from_watched: mat4x4f,
    brightness: f32,
}

@group(0) @binding(8) var<uniform> observer: Observer;

const GHOST_OPACITY = 0.09;

fn observe(position: vec3f, attributes: Attributes) -> Varyings {
    let watched = transform(attributes.instance).eye_from_mesh * vec4f(position, 1.0);
    return varyings(clip_from_eye * (observer.eye_from_watched * watched), watched.xyz, attributes);
}

@vertex
fn observer_vertex(@location(0) position: vec3f, attributes: Attributes) -> Varyings {
    return observe(position, attributes);
}

@vertex
fn observer_point_vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> Varyings {
    return spread(observe(pulled_position(index / 6u), pulled_attributes(index / 6u, instance)), index);
}

fn is_inside_watched_frustum(watched: vec3f) -> bool {
    let clip = observer.clip_from_watched * vec4f(watched, 1.0);
    return all(abs(clip.xyz) <= vec3f(clip.w));
}

@fragment
fn inside(in: Varyings) -> @location(0) vec4f {
    let color = shade(unpack(in));
    if !is_inside_watched_frustum(unpack(in).eye) {
        discard;
    }
    return premultiplied(vec4f(color.rgb * observer.brightness, color.a));
}

@fragment
fn outside(in: Varyings) -> @location(0) vec4f {
    let color = shade(unpack(in));
    if is_inside_watched_frustum(unpack(in).eye) {
        discard;
    }
    // As w falls to 0, the bend sends a point to infinity. The point fades out before that, and is not drawn for a
    // negative w.
    let bent_w = (observer.eye_from_watched * vec4f(unpack(in).eye, 1.0)).w;
    let opacity = GHOST_OPACITY * smoothstep(0.15, 0.7, bent_w);
    return vec4f(vec3f(0.6, 0.7, 0.9) * (0.1 + dot(color.rgb, vec3f(0.45))), 1.0) * opacity;
}
