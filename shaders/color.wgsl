// The colour pass. It writes linear light with premultiplied alpha to an sRGB target.

override IS_BLENDED: bool;
override HAS_EMISSIVE_TEXTURE: bool;
override SHOWS_STORED_DEPTH: bool;
// In the observer's view, what the watched camera sees and what it clips are drawn apart.
override KEEPS_INSIDE: bool;
override KEEPS_OUTSIDE: bool;

// A warm key light from the upper left, a cool fill from the right, and sky and floor all round.
fn light(albedo: vec3f, normal: vec3f, to_viewer: vec3f) -> vec3f {
    const KEY = vec3f(-0.55, 0.65, 0.524);
    const FILL = vec3f(0.836, -0.111, 0.537);
    let key = max(dot(normal, KEY), 0.0);
    let ambient = mix(vec3f(0.08, 0.07, 0.062), vec3f(0.12, 0.14, 0.18), 0.5 + 0.5 * normal.y);
    let diffuse = ambient + key * (0.7 + 0.45 * key) * vec3f(1.0, 0.94, 0.85) + max(dot(normal, FILL), 0.0) * vec3f(0.2, 0.24, 0.3);

    // Schlick's cheap stand-in for a high power.
    let alignment = max(dot(normal, normalize(KEY + to_viewer)), 0.0);
    let highlight = alignment / (240.0 - 239.0 * alignment);
    let grazing = 1.0 - abs(dot(normal, to_viewer));
    let rim = grazing * grazing * grazing * grazing;
    return albedo * diffuse + 0.42 * key * highlight * highlight + rim * vec3f(0.06, 0.08, 0.11);
}

fn is_inside_watched_frustum(eye: vec3f) -> bool {
    let clip = view.watched_clip_from_eye * vec4f(eye, 1.0);
    return all(abs(clip.xyz) <= vec3f(clip.w));
}

fn shade(in: Varyings) -> vec4f {
    let to_viewer = towards_viewer(in);
    let normal = seen_normal(in, to_viewer);
    var emission = draw.emissive;
    if HAS_EMISSIVE_TEXTURE {
        emission *= sample_texture(emissive_texture, in.uv).rgb;
    }
    var color = surface_color(in);
    if SHOWS_STORED_DEPTH {
        return vec4f(linear_from_srgb(vec3f(in.position.z)), 1.0);
    }
    if HAS_NORMALS {
        color = vec4f(light(color.rgb, view.light_from_eye * normal, view.light_from_eye * to_viewer), color.a);
    }
    color += vec4f(emission, 0.0);
    if (KEEPS_INSIDE || KEEPS_OUTSIDE) && is_inside_watched_frustum(in.eye) != KEEPS_INSIDE {
        discard;
    }
    if KEEPS_OUTSIDE {
        // As w falls to 0, bending throws a point to infinity. It fades on the way, and never returns.
        let opacity = view.ghost_opacity * smoothstep(0.15, 0.7, dot(view.bent_w, vec4f(in.eye, 1.0)));
        return vec4f(vec3f(0.6, 0.7, 0.9) * (0.1 + dot(color.rgb, vec3f(0.45))), 1.0) * opacity;
    }
    return vec4f(color.rgb, 1.0) * select(1.0, color.a, IS_BLENDED);
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4f {
    return shade(in);
}

// For a mesh of one colour. A software device sets up and stores every varying of every triangle.
struct Plain {
    @builtin(position) @invariant position: vec4f,
    @location(0) eye: vec3f,
    @location(1) normal: vec3f,
}

@vertex
fn lean_vertex(@location(0) position: vec3f, @location(1) normal: vec3f) -> Plain {
    let projected = project(position, normal, vec2f(), vec4f());
    return Plain(projected.position, projected.eye, projected.normal);
}

@fragment
fn lean_fragment(in: Plain) -> @location(0) vec4f {
    return shade(Varyings(in.position, in.eye, in.normal, vec2f(), vec4f()));
}

struct ColorAndDepth {
    @location(0) color: vec4f,
    @builtin(frag_depth) stored: f32,
}

@fragment
fn fragment_24_bits(in: Varyings) -> ColorAndDepth {
    return ColorAndDepth(shade(in), round_to_24_bits(in.position.z));
}
