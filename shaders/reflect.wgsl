// Evaluates the metallic-roughness BRDF for a scene's lights and for an environment. The diffuse term is Lambert's.
// The specular term is Cook-Torrance, with the GGX distribution and Schlick's approximations.

const PI = 3.14159265;
// This is the reflectance of a dielectric at normal incidence, usually called F0.
const DIELECTRIC = 0.04;

fn reflected(surface: Surface) -> vec3f {
    let albedo = surface.albedo;
    let normal = surface.normal;
    let to_viewer = surface.to_viewer;
    let diffuse = albedo * ((1.0 - DIELECTRIC) * (1.0 - surface.metallic) / PI);
    let f0 = mix(vec3f(DIELECTRIC), albedo, surface.metallic);
    let roughness = max(surface.roughness, 0.04);
    let spread = roughness * roughness * roughness * roughness;
    let masking = (roughness + 1.0) * (roughness + 1.0) / 8.0;
    let viewer_cosine = clamp(abs(dot(normal, to_viewer)), 0.001, 1.0);

    var sum = albedo * lights.ambient * surface.occlusion;
    for (var index = 0u; index < LIGHT_COUNT; index++) {
        let listed = extractBits(draw.light_list[index / 16u % 3u][index / 4u % 4u], 8u * (index % 4u), 8u);
        let light = lights.each[select(index, listed, HAS_LIGHT_LIST)];
        let offset = light.source.xyz - surface.eye * light.source.w;
        let nearness = inverseSqrt(dot(offset, offset));
        let to_light = offset * nearness;
        let dimming = saturate(dot(light.cone, vec4f(to_light, 1.0))) * nearness;
        let light_cosine = clamp(dot(normal, to_light), 0.001, 1.0);

        let halfway = normalize(to_light + to_viewer);
        let alignment = saturate(dot(normal, halfway));
        let slant = 1.0 - saturate(dot(to_viewer, halfway));
        let fresnel = mix(f0, vec3f(1.0), slant * slant * slant * slant * slant);
        let peak = 1.0 + alignment * alignment * (spread - 1.0);
        let cosines = light_cosine * viewer_cosine;
        let masked = mix(light_cosine, 1.0, masking) * mix(viewer_cosine, 1.0, masking);
        let specular = spread * cosines / (PI * peak * peak * masked * (4.0 * cosines + 0.001));
        var arriving = dimming * dimming * light_cosine;
        if HAS_SHADOWS && light.shadow >= 0 {
            arriving *= visibility(surface, light.shadow, to_light);
        }
        sum += light.strength * arriving * mix(diffuse, vec3f(specular), fresnel);
    }
    return sum;
}

// Computes image-based lighting with the split-sum approximation (Karis, 2013) and a multiple-scattering term
// (Fdez-Agüera, 2019).
fn from_environment(surface: Surface, key_visibility: f32) -> vec3f {
    // A normal map may turn the normal away from the viewer.
    let normal = normalize(surface.normal + surface.to_viewer * max(0.02 - dot(surface.normal, surface.to_viewer), 0.0));
    let viewer_cosine = saturate(dot(normal, surface.to_viewer));
    let alpha = surface.roughness * surface.roughness;
    // The rougher the surface, the more its reflection leans towards the normal.
    let mirrored = normalize(mix(reflect(-surface.to_viewer, normal), normal, alpha));
    var radiance = environment_towards(mirrored, surface.roughness);
    // At full roughness the prefilter is a cosine lobe, so that level also serves as the irradiance map.
    var irradiance = environment_towards(normal, 1.0);
    if HAS_SHADOWS {
        let hidden = 1.0 - key_visibility;
        irradiance = max(irradiance - lights.key_irradiance * (hidden * saturate(dot(normal, lights.to_key)) / PI), 0.1 * irradiance);
        radiance *= 1.0 - 0.85 * hidden * pow(max(dot(mirrored, lights.to_key), 1e-6), mix(10.0, 1.5, surface.roughness));
    }
    // This is Lagarde and de Rousiers's specular occlusion (2014).
    if HAS_OCCLUSION_MAP {
        radiance *= saturate(pow(viewer_cosine + surface.occlusion, exp2(-16.0 * alpha - 1.0)) - 1.0 + surface.occlusion);
        irradiance *= surface.occlusion;
    }

    let terms = textureSampleLevel(brdf_table, environment_sampler, (vec2f(viewer_cosine, surface.roughness) * 31.0 + 0.5) / 32.0, 0.0).rg;
    // This is F0. The first three channels are for a metal, and the last is for a dielectric.
    let f0 = vec4f(surface.albedo, DIELECTRIC);
    let single = f0 * terms.x + terms.y;
    let lost = 1.0 - terms.x - terms.y;
    let mean_fresnel = mix(f0, vec4f(1.0), 1.0 / 21.0);
    let multiple = single * mean_fresnel * lost / (1.0 - mean_fresnel * lost);
    let metal = single.rgb * radiance + multiple.rgb * irradiance;
    let dielectric = single.a * radiance + (multiple.a + surface.albedo * (1.0 - single.a - multiple.a)) * irradiance;
    return mix(dielectric, metal, surface.metallic);
}

// Samples the prefiltered cube map. src/gpu/passes/prefilter.rs decides the roughness of each mip level.
fn environment_towards(direction: vec3f, roughness: f32) -> vec3f {
    let level = 5.0 * pow(max(roughness, 1e-6), 0.75);
    return textureSampleLevel(prefiltered_environment, environment_sampler, lights.environment_from_eye * direction, level).rgb * lights.environment_scale;
}
