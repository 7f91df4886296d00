// Shading, for the colour pass and the observer's.

// Linear, with straight alpha.
fn shade(in: Fragment) -> vec4f {
    let to_viewer = towards_viewer(in);
    let normal = seen_normal(in, to_viewer);
    var emission = draw.emissive;
    if HAS_EMISSIVE_TEXTURE {
        emission *= sample_texture(emissive_texture, in.uv).rgb;
    }
    var color = surface_color(in);
    if HAS_NORMALS && HAS_LIGHTS {
        color = vec4f(reflected(color.rgb, normal, to_viewer, in.eye), color.a);
    } else if HAS_NORMALS {
        color = vec4f(light(color.rgb, view.light_from_eye * normal, view.light_from_eye * to_viewer), color.a);
    }
    return color + vec4f(emission, 0.0);
}

fn premultiplied(color: vec4f) -> vec4f {
    return vec4f(color.rgb, 1.0) * select(1.0, color.a, IS_BLENDED);
}

// A warm key light from the upper left, a cool fill from the right, and sky and floor all round.
fn light(albedo: vec3f, normal: vec3f, to_viewer: vec3f) -> vec3f {
    const KEY = vec3f(-0.55, 0.65, 0.524);
    const FILL = vec3f(0.836, -0.111, 0.537);
    let key = max(dot(normal, KEY), 0.0);
    let ambient = mix(vec3f(0.08, 0.07, 0.062), vec3f(0.12, 0.14, 0.18), 0.5 + 0.5 * normal.y);
    let diffuse = ambient + key * (0.7 + 0.45 * key) * vec3f(1.0, 0.94, 0.85) + max(dot(normal, FILL), 0.0) * vec3f(0.2, 0.24, 0.3);
    if IS_LIT_FROM_WORLD {
        // Nothing here may depend on the viewer, and the far side will be seen too.
        const BACK = vec3f(0.29, 0.29, -0.912);
        return albedo * (diffuse + max(dot(normal, BACK), 0.0) * vec3f(0.42, 0.42, 0.45));
    }

    // Schlick's cheap stand-in for a high power.
    let alignment = max(dot(normal, normalize(KEY + to_viewer)), 0.0);
    let highlight = alignment / (240.0 - 239.0 * alignment);
    let grazing = 1.0 - abs(dot(normal, to_viewer));
    let rim = grazing * grazing * grazing * grazing;
    return albedo * diffuse + 0.42 * key * highlight * highlight + rim * vec3f(0.06, 0.08, 0.11);
}
