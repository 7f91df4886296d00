// The shadow pass writes depth alone. Only surfaces that have holes or let light through need this stage.

@fragment
fn fragment(in: Varyings) {
    let opacity = surface_color(unpack(in)).a;
    // A translucent surface fills its share of every three by three texels, which is what the filter averages.
    let cell = vec2u(in.position.xy) % 3u;
    let threshold = (f32(3u * ((cell.x + cell.y) % 3u) + cell.x) + 0.5) / 9.0;
    if IS_BLENDED && opacity < threshold {
        discard;
    }
}
