// What a metallic-roughness surface sends the viewer of a scene's own lights: Lambert's term, and
// Cook and Torrance's with GGX's facets and Schlick's approximations.

const PI = 3.14159265;
// What all but metals reflect when seen square on.
const DIELECTRIC = 0.04;

fn reflected(albedo: vec3f, normal: vec3f, to_viewer: vec3f, eye: vec3f) -> vec3f {
    let diffuse = albedo * ((1.0 - DIELECTRIC) * (1.0 - draw.metallic) / PI);
    let square_on = mix(vec3f(DIELECTRIC), albedo, draw.metallic);
    let roughness = max(draw.roughness, 0.04);
    let spread = roughness * roughness * roughness * roughness;
    let masking = (roughness + 1.0) * (roughness + 1.0) / 8.0;
    let viewer_cosine = clamp(abs(dot(normal, to_viewer)), 0.001, 1.0);

    var sum = albedo * lights.ambient;
    for (var index = 0u; index < LIGHT_COUNT; index++) {
        let light = lights.each[index];
        let offset = light.source.xyz - eye * light.source.w;
        let nearness = inverseSqrt(dot(offset, offset));
        let to_light = offset * nearness;
        let dimming = saturate(dot(light.cone, vec4f(to_light, 1.0))) * nearness;
        let light_cosine = clamp(dot(normal, to_light), 0.001, 1.0);

        let halfway = normalize(to_light + to_viewer);
        let alignment = saturate(dot(normal, halfway));
        let slant = 1.0 - saturate(dot(to_viewer, halfway));
        let fresnel = mix(square_on, vec3f(1.0), slant * slant * slant * slant * slant);
        let peak = 1.0 + alignment * alignment * (spread - 1.0);
        let cosines = light_cosine * viewer_cosine;
        let masked = mix(light_cosine, 1.0, masking) * mix(viewer_cosine, 1.0, masking);
        let specular = spread * cosines / (PI * peak * peak * masked * (4.0 * cosines + 0.001));
        sum += light.strength * (dimming * dimming * light_cosine) * mix(diffuse, vec3f(specular), fresnel);
    }
    return sum;
}
