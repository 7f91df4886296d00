// Applies Khronos's PBR Neutral tone mapping. It leaves colours unchanged up to 0.8, and compresses brighter light
// towards white.

fn tone_map_neutral(light: vec3f) -> vec3f {
    const KNEE = 0.76;
    const DESATURATION = 0.15;
    // The 4% that a dielectric reflects is subtracted, so that the picture shows the base colour.
    let least = min(light.r, min(light.g, light.b));
    let color = light - select(0.04, least - 6.25 * least * least, least < 0.08);
    let peak = max(max(color.r, color.g), max(color.b, KNEE));
    let compressed = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    let kept = 1.0 / (DESATURATION * (peak - compressed) + 1.0);
    return mix(vec3f(compressed), color * (compressed / peak), kept);
}
