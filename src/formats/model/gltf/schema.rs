//! Declares the parts of glTF's JSON that we use. Any field may be absent. Other parts are not validated, so an error
//! in an animation does not stop a model from opening.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::error::{Error, Result, failed};

/// Accessors by the attribute's name.
pub type Attributes = BTreeMap<String, usize>;

/// Declares structs whose fields all default, and are in camelCase in the file.
macro_rules! objects {
    ($($name:ident { $($(#[$attribute:meta])* $field:ident: $kind:ty),* $(,)? })*) => {$(
        #[derive(Deserialize, Default)]
        #[serde(default, rename_all = "camelCase")]
        pub struct $name { $($(#[$attribute])* pub $field: $kind),* }
    )*};
}

objects! {
    Root {
        extensions_required: Vec<String>,
        extensions_used: Vec<String>,
        scene: Option<usize>,
        scenes: Vec<Scene>,
        nodes: Vec<Node>,
        skins: Vec<Skin>,
        meshes: Vec<Mesh>,
        cameras: Vec<Camera>,
        accessors: Vec<Accessor>,
        buffer_views: Vec<View>,
        buffers: Vec<Buffer>,
        materials: Vec<Material>,
        textures: Vec<Texture>,
        samplers: Vec<Sampler>,
        images: Vec<Image>,
    }
    Scene { nodes: Vec<usize> }
    Node { name: serde_json::Value, children: Vec<usize>,
        mesh: Option<usize>,
        skin: Option<usize>,
        camera: Option<usize>,
        weights: Vec<f64>,
        matrix: Option<[f64; 16]>,
        translation: [f64; 3],
        rotation: Option<[f64; 4]>,
        scale: Option<[f64; 3]>,
        extensions: NodeExtensions,
    }
    NodeExtensions {
        #[serde(rename = "KHR_node_visibility")] visibility: Visibility,
        #[serde(rename = "EXT_mesh_gpu_instancing")] instancing: Instancing,
    }
    Visibility { visible: Option<bool> }
    Instancing { attributes: Attributes }
    Camera { name: serde_json::Value, extras: serde_json::Value, perspective: Option<CameraLens>, orthographic: Option<CameraLens> }
    CameraLens { yfov: f64, aspect_ratio: Option<f64>, xmag: f64, ymag: f64, znear: Option<f64>, zfar: Option<f64> }
    Skin { joints: Vec<usize>, inverse_bind_matrices: Option<usize> }

    Mesh { name: serde_json::Value, primitives: Vec<Primitive>, weights: Vec<f64> }
    Primitive {
        attributes: Attributes,
        indices: Option<usize>,
        material: Option<usize>,
        mode: Option<u32>,
        targets: Vec<Attributes>,
        extensions: PrimitiveExtensions,
    }
    PrimitiveExtensions { #[serde(rename = "KHR_draco_mesh_compression")] draco: Option<Draco> }
    Draco { buffer_view: usize, attributes: Attributes }

    Accessor {
        buffer_view: Option<usize>,
        byte_offset: usize,
        component_type: u32,
        normalized: bool,
        count: usize,
        #[serde(rename = "type")] shape: String,
        sparse: Option<Sparse>,
    }
    Sparse { count: usize, indices: SparsePart, values: SparsePart }
    SparsePart { buffer_view: usize, byte_offset: usize, component_type: u32 }
    View { buffer: usize, byte_offset: usize, byte_length: usize, byte_stride: usize, extensions: ViewExtensions }
    ViewExtensions {
        #[serde(rename = "EXT_meshopt_compression", alias = "KHR_meshopt_compression")] meshopt: Option<Meshopt>,
    }
    Meshopt {
        buffer: usize,
        byte_offset: usize,
        byte_length: usize,
        byte_stride: usize,
        count: usize,
        mode: String,
        filter: String,
    }
    Buffer { uri: Option<String> }

    Material {
        name: serde_json::Value,
        pbr_metallic_roughness: BaseColor,
        emissive_factor: [f32; 3],
        emissive_texture: Option<TextureUse>,
        normal_texture: Option<TextureUse>,
        occlusion_texture: Option<TextureUse>,
        alpha_mode: Option<String>,
        alpha_cutoff: Option<f32>,
        double_sided: bool,
        extensions: MaterialExtensions,
    }
    BaseColor {
        #[serde(rename = "baseColorFactor", alias = "diffuseFactor")] factor: Option<[f32; 4]>,
        #[serde(rename = "baseColorTexture", alias = "diffuseTexture")] texture: Option<TextureUse>,
        metallic_factor: Option<f32>,
        roughness_factor: Option<f32>,
        metallic_roughness_texture: Option<TextureUse>,
    }
    MaterialExtensions {
        #[serde(rename = "KHR_materials_pbrSpecularGlossiness")] specular_glossiness: Option<BaseColor>,
        #[serde(rename = "KHR_materials_unlit")] unlit: Option<serde::de::IgnoredAny>,
        #[serde(rename = "KHR_materials_emissive_strength")] emissive: Emissive,
    }
    Emissive { emissive_strength: Option<f32> }
    TextureUse { index: usize, tex_coord: u32, scale: Option<f32>, strength: Option<f32>, extensions: TextureUseExtensions }
    TextureUseExtensions { #[serde(rename = "KHR_texture_transform")] transform: Option<TextureTransform> }
    TextureTransform { offset: [f32; 2], rotation: f32, scale: Option<[f32; 2]>, tex_coord: Option<u32> }
    Texture { source: Option<usize>, sampler: Option<usize>, extensions: TextureExtensions }
    TextureExtensions {
        #[serde(rename = "EXT_texture_webp")] webp: Source,
        #[serde(rename = "KHR_texture_basisu")] ktx2: Source,
        #[serde(rename = "EXT_texture_avif")] avif: Source,
    }
    Source { source: Option<usize> }
    Sampler { mag_filter: Option<u32>, min_filter: Option<u32>, wrap_s: u32, wrap_t: u32 }
    Image { uri: Option<String>, buffer_view: Option<usize> }
}

impl Root {
    pub fn parse(json: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            asset: Option<serde_json::Value>,
        }
        let Some(asset) = serde_json::from_str::<Versioned>(json).map_err(broken_json)?.asset else {
            return Err(failed!("this is JSON, but not glTF: it has no `asset`"));
        };
        if asset["version"].as_str().is_some_and(|version| version.starts_with('1')) {
            return Err(failed!("this is glTF 1, and only glTF 2 is read; gltf-pipeline converts it"));
        }
        serde_json::from_str(json).or_else(|error| {
            // glTF allows 3.0 for an integer. That is rare, so only such a file is held as a whole tree.
            if !error.to_string().contains("floating point") {
                return Err(broken_json(error));
            }
            let mut tree = serde_json::from_str(json).map_err(broken_json)?;
            make_whole_numbers_integers(&mut tree);
            serde_json::from_value(tree).map_err(broken_json)
        })
    }
}

fn make_whole_numbers_integers(value: &mut serde_json::Value) {
    use serde_json::Value;
    match value {
        Value::Array(items) => items.iter_mut().for_each(make_whole_numbers_integers),
        Value::Object(fields) => fields.values_mut().for_each(make_whole_numbers_integers),
        _ if let Some(whole) = value.as_f64().filter(|&number| number as u64 as f64 == number) => {
            *value = (whole as u64).into()
        }
        _ => {}
    }
}

fn broken_json(error: serde_json::Error) -> Error {
    let fault = if error.is_eof() { "the file is truncated" } else { "this is not valid glTF" };
    failed!("{fault}: {error}")
}

/// The item at an index that the file gives.
pub fn follow<'a, T>(items: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    items.get(index).ok_or_else(|| failed!("{what} {index} is used, but there is no such {what}"))
}
