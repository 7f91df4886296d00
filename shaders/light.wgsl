// Lights a surface. The colour pass and the observer pass both use this.

// Returns linear colour with straight alpha.
fn shade(in: Fragment) -> vec4f {
    var surface = surface_at(in, towards_viewer(in));
    let glow = emission(in);
    let color = surface_color(in);
    if !HAS_NORMALS {
        return color + vec4f(glow, 0.0);
    }
    surface.albedo = color.rgb;
    var key_visibility = 1.0;
    if HAS_SHADOWS && (!HAS_LIGHTS || HAS_ENVIRONMENT) && lights.key_in_shadow > 0.0 {
        key_visibility = visibility(surface, 0, lights.to_key);
    }
    var sum = glow;
    if HAS_LIGHTS {
        sum += reflected(surface);
    }
    if HAS_ENVIRONMENT {
        sum += from_environment(surface, key_visibility);
    }
    if !HAS_LIGHTS && !HAS_ENVIRONMENT {
        sum += from_default_lights(surface, key_visibility);
    }
    sum *= lights.exposure;
    if MAPS_TONES {
        sum = tone_map_neutral(sum);
    }
    return vec4f(sum, color.a);
}

fn premultiplied(color: vec4f) -> vec4f {
    return vec4f(color.rgb, 1.0) * select(1.0, color.a, IS_BLENDED);
}

// The default lights are a warm key light from the upper left, a cool fill light from the right, and hemisphere
// lighting.
fn from_default_lights(surface: Surface, key_visibility: f32) -> vec3f {
    // src/gpu/light_setup.rs has the same direction.
    const KEY = vec3f(-0.55, 0.65, 0.524);
    const FILL = vec3f(0.836, -0.111, 0.537);
    let albedo = surface.albedo;
    let normal = view.light_from_eye * surface.normal;
    let to_viewer = view.light_from_eye * surface.to_viewer;
    let key = max(dot(normal, KEY), 0.0);
    // If the scene also has a physical material, the shadow map belongs to the studio's key light. A surface that
    // faces away from that light is not darkened by it.
    let shadow = (1.0 - key_visibility) * saturate(12.0 * dot(surface.normal, lights.to_key));
    let unshadowed = select(1.0, mix(1.0, lights.key_in_shadow, shadow), HAS_SHADOWS);
    let ambient = surface.occlusion * mix(vec3f(0.08, 0.07, 0.062), vec3f(0.12, 0.14, 0.18), 0.5 + 0.5 * normal.y);
    let diffuse = ambient + unshadowed * key * (0.7 + 0.45 * key) * vec3f(1.0, 0.94, 0.85) + max(dot(normal, FILL), 0.0) * vec3f(0.2, 0.24, 0.3);
    if IS_LIT_FROM_WORLD {
        // World lights must not depend on the viewer. The model is seen from all sides, so it gets a back light too.
        const BACK = vec3f(0.29, 0.29, -0.912);
        return albedo * (diffuse + max(dot(normal, BACK), 0.0) * vec3f(0.42, 0.42, 0.45));
    }

    // This is Schlick's cheap approximation of a high power.
    let alignment = max(dot(normal, normalize(KEY + to_viewer)), 0.0);
    let highlight = alignment / (240.0 - 239.0 * alignment);
    let grazing = 1.0 - abs(dot(normal, to_viewer));
    let rim = grazing * grazing * grazing * grazing;
    return albedo * diffuse + 0.42 * key_visibility * key * highlight * highlight + rim * vec3f(0.06, 0.08, 0.11);
}

// Returns the fraction of a light that reaches the surface. It uses normal offset bias: the point is first moved off
// its triangle, far enough that the filter reads no texel of that triangle.
fn visibility(surface: Surface, index: i32, to_light: vec3f) -> f32 {
    let shadow = lights.shadows[index];
    let in_map = shadow.map_from_eye * vec4f(surface.eye, 1.0);
    let cascade = cascade_at(shadow, in_map);
    let cosine = dot(surface.facet, to_light);
    let lift = cascade.texel * in_map.w * (0.6 + 2.6 * sqrt(saturate(1.0 - cosine * cosine)));
    let moved = shadow.map_from_eye * vec4f(surface.facet * (lift * shadow.bias.x) + to_light * shadow.bias.y, 0.0);
    let pyrenders = vec4f(vec2f(1.0, -1.0) * in_map.w / 2048.0, max(0.001 * (1.0 - saturate(dot(surface.normal, to_light))), 0.0001), 0.0);
    return filtered_visibility(shadow_maps, shadow_sampler, cascade, in_map + moved + pyrenders * shadow.bias.z);
}
