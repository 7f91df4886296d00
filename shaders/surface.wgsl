// The surface pass: what lies at each pixel's centre. Only the targets asked for are attached.

override WRITES_SLOPES: bool;
override WRITES_NORMALS: bool;

struct Surface {
    // -z in eye space, never a decoded depth buffer.
    @location(0) depth: f32,
    @location(1) id: u32,
    // Of 1 / depth for each pixel right and down: constant over a triangle, so it gives its plane.
    @location(2) slopes: vec2f,
    @location(3) normal: vec4f,
}

fn describe(in: Fragment) -> Surface {
    var out = Surface(-in.eye.z, draw.id, vec2f(), vec4f());
    if WRITES_SLOPES {
        out.slopes = vec2f(dpdxFine(1.0 / out.depth), dpdyFine(1.0 / out.depth));
    }
    if WRITES_NORMALS {
        // Points and lines face the viewer. At an outline, a smoothed normal may lean just past it.
        let to_viewer = towards_viewer(in);
        let normal = select(to_viewer, seen_normal(in, to_viewer), HAS_NORMALS);
        out.normal = vec4f(normalize(normal + max(0.01 - dot(normal, to_viewer), 0.0) * to_viewer), 0.0);
    }
    if IS_CUT_OUT {
        _ = surface_color(in);
    }
    return out;
}

@fragment
fn fragment(in: Varyings) -> Surface {
    return describe(unpack(in));
}

struct SurfaceAndDepth {
    @location(0) depth: f32,
    @location(1) id: u32,
    @location(2) slopes: vec2f,
    @location(3) normal: vec4f,
    @builtin(frag_depth) stored: f32,
}

@fragment
fn fragment_24_bits(in: Varyings) -> SurfaceAndDepth {
    let surface = describe(unpack(in));
    return SurfaceAndDepth(surface.depth, surface.id, surface.slopes, surface.normal, round_to_24_bits(in.position.z));
}
