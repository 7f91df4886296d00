// The shadow pass writes only depth. This fragment stage runs only for surfaces that are alpha-tested or translucent.

@fragment
fn fragment(in: Varyings) {
    let opacity = surface_color(unpack(in)).a;
    // A translucent surface is dithered: it fills a fraction of every 3×3 block of texels, and the filter averages
    // that block.
    let cell = vec2u(in.position.xy) % 3u;
    let threshold = (f32(3u * ((cell.x + cell.y) % 3u) + cell.x) + 0.5) / 9.0;
    if IS_BLENDED && opacity < threshold {
        discard;
    }
}
