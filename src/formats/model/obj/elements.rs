//! Validates OBJ's `f`, `l` and `p` statements, sorts them into buckets of the same layout, and rewrites them for
//! tobj.

use std::io::Write;
use std::path::Path;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::statements::{self, Statement};
use super::vertices::Vertices;
use crate::error::{Result, failed};
use crate::formats::model::loader::{Loader, check_count};
use crate::formats::text;
use crate::scene::{Topology, check_position};
use crate::warnings::Warnings;
use crate::words::{counted, quoted};

/// tobj holds a whole block at 100 bytes a face, and its table of vertices is quick while it is small.
const BLOCK_BYTES: usize = 1 << 19;

/// Statements that change nothing that we draw.
const IGNORED: &str = "s vp vw t mg lod bevel c_interp d_interp usemap maplib shadow_obj trace_obj ctech stech \
                       cstype deg bmat step parm trim hole scrv sp end con curv2";

/// What elements must share for tobj to keep its arrays in step.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Layout {
    pub topology: Topology,
    /// An index into [`Elements::material_names`].
    pub material: Option<usize>,
    has_uvs: bool,
    has_normals: bool,
}

pub struct Bucket {
    pub layout: Layout,
    /// Each is a `g` and its faces, which tobj makes one mesh of.
    pub blocks: Vec<Vec<u8>>,
    /// The vertex at each corner, from 0. tobj numbers them afresh.
    pub corner_vertices: Vec<u32>,
}

impl Bucket {
    /// Makes tobj give these vertices back in order, since it drops those that no face uses.
    pub fn of_points(vertices: Vec<u32>) -> Self {
        const PER_BLOCK: usize = 1 << 15;
        let block = |vertices: &[u32]| {
            let numbers: Vec<_> = vertices.iter().map(|vertex| (vertex + 1).to_string()).collect();
            format!("g\nf {}\n", numbers.join(" ")).into_bytes()
        };
        Self {
            layout: Layout { topology: Topology::Points, material: None, has_uvs: false, has_normals: false },
            blocks: vertices.chunks(PER_BLOCK).map(block).collect(),
            corner_vertices: vertices,
        }
    }
}

/// Elements that follow each other in the file, and are of one bucket and one part.
pub struct Stretch {
    pub bucket: usize,
    pub elements: usize,
    pub part: usize,
}

#[derive(Default)]
pub struct Elements {
    pub buckets: Vec<Bucket>,
    pub stretches: Vec<Stretch>,
    /// What follows each `mtllib`.
    pub libraries: Vec<String>,
    pub material_names: Vec<String>,
    pub part_names: Vec<String>,
}

impl Elements {
    pub fn read(path: &Path, source: &str, vertices: &Vertices, loader: &mut Loader) -> Result<Self> {
        let mut sorter = Sorter::new(path, vertices, &mut loader.warnings);
        let last_line_is_cut = !source.ends_with(['\n', '\r']);
        let mut short_line = None;
        statements::for_each(path, source, |statement| {
            loader.progress.report(0.3)?;
            short_line = (sorter.take(statement)? == Shape::Short).then_some(statement.line);
            Ok(())
        })?;
        if let Some((line, position)) = sorter.first_used_hole {
            check_position(position).map_err(|error| error.on_line(path, line))?;
        }
        if let Some(line) = short_line.filter(|_| last_line_is_cut) {
            return Err(failed!("the file is truncated: it ends in the middle of a face").on_line(path, line));
        }
        check_count(sorter.primitives, "triangles, lines and points").map_err(|error| error.in_file(path))?;
        let mut elements = sorter.elements;
        if elements.buckets.is_empty() {
            if let Some(line) = sorter.first_skipped_line {
                return Err(
                    failed!("this face has fewer than three corners, as do all the rest").on_line(path, line)
                );
            }
            let cloud = Bucket::of_points((0..vertices.counts[0] as u32).collect());
            elements.stretches.push(Stretch { bucket: 0, elements: cloud.blocks.len(), part: 0 });
            elements.buckets.push(cloud);
            elements.part_names.push(String::new());
        }
        Ok(elements)
    }

    /// Those of the file's `count` that are a corner of nothing.
    pub fn unused_vertices(&self, count: usize) -> Vec<u32> {
        let mut is_used = vec![false; count];
        for &vertex in self.buckets.iter().flat_map(|bucket| &bucket.corner_vertices) {
            is_used[vertex as usize] = true;
        }
        (0..count as u32).filter(|&vertex| !is_used[vertex as usize]).collect()
    }
}

#[derive(PartialEq)]
enum Shape {
    Whole,
    /// As the last line of a file that was cut off would be.
    Short,
}

struct Sorter<'a> {
    path: &'a Path,
    vertices: &'a Vertices,
    warnings: &'a mut Warnings,
    elements: Elements,
    bucket_numbers: FxHashMap<Layout, usize>,
    material_numbers: FxHashMap<String, usize>,
    material: Option<usize>,
    part_numbers: FxHashMap<String, usize>,
    /// What the last `o` or `g` said. It gets its number with its first element.
    part_name: String,
    part: Option<usize>,
    /// Positions, texture coordinates and normals so far: what a negative index counts back from.
    seen: [usize; 3],
    /// The element in hand. Each number is from 1; 0 is none.
    corners: Vec<[usize; 3]>,
    primitives: usize,
    first_skipped_line: Option<usize>,
    first_used_hole: Option<(usize, DVec3)>,
}

impl<'a> Sorter<'a> {
    fn new(path: &'a Path, vertices: &'a Vertices, warnings: &'a mut Warnings) -> Self {
        Self {
            path,
            vertices,
            warnings,
            elements: Elements::default(),
            bucket_numbers: FxHashMap::default(),
            material_numbers: FxHashMap::default(),
            material: None,
            part_numbers: FxHashMap::default(),
            part_name: String::new(),
            part: None,
            seen: [0; 3],
            corners: Vec::new(),
            primitives: 0,
            first_skipped_line: None,
            first_used_hole: None,
        }
    }

    fn take(&mut self, statement: &Statement) -> Result<Shape> {
        let keyword = statement.keyword;
        if let Some(attribute) = ["v", "vt", "vn"].iter().position(|name| statement.is(name)) {
            self.seen[attribute] += 1;
        } else if statement.is("f") || statement.is("fo") {
            return self.add(statement, Topology::Triangles);
        } else if statement.is("l") {
            return self.add(statement, Topology::Lines);
        } else if statement.is("p") {
            return self.add(statement, Topology::Points);
        } else if statement.is("usemtl") {
            self.use_material(statement.rest);
        } else if statement.is("o") || statement.is("g") {
            self.part_name = statement.rest.to_owned();
            self.part = None;
        } else if statement.is("mtllib") {
            self.elements.libraries.push(statement.rest.to_owned());
        } else if statement.is("curv") || statement.is("surf") {
            self.warn("free-form shapes", statement, || "free-form curves and surfaces are not drawn".into());
        } else if !IGNORED.split(' ').any(|name| statement.is(name)) {
            // Skipping a mangled vertex would shift the numbers of all that follow.
            let after_name = keyword.trim_start_matches(['v', 't', 'n', 'f']);
            if after_name.starts_with(|c: char| c.is_ascii_digit() || "-+.,;\0".contains(c)) {
                return Err(failed!("{} is not an OBJ statement; the file is damaged here", quoted(keyword)));
            }
            self.warn("unknown statements", statement, || {
                format!("{} is not an OBJ statement; skipped", quoted(keyword))
            });
        }
        Ok(Shape::Whole)
    }

    fn warn(&mut self, plural: &'static str, statement: &Statement, message: impl FnOnce() -> String) {
        self.warnings.add(plural, || format!("{}:{}: {}", self.path.display(), statement.line, message()));
    }

    fn use_material(&mut self, name: &str) {
        self.material = None;
        if !name.is_empty() {
            self.material =
                Some(number_of(name, &mut self.material_numbers, &mut self.elements.material_names));
        }
    }

    fn add(&mut self, statement: &Statement, topology: Topology) -> Result<Shape> {
        let is_plain = self.read_plain_corners(statement.rest).is_some();
        if !is_plain {
            self.read_corners(statement)?;
        }
        if self.corners.len() < topology.corners() {
            let count = counted(self.corners.len(), "corner");
            self.warn("faces with too few corners", statement, || format!("the face has {count}; skipped"));
            self.first_skipped_line.get_or_insert(statement.line);
            return Ok(Shape::Short);
        }
        self.primitives += self.corners.len() + 1 - topology.corners();

        let holes = &self.vertices.holes;
        if !holes.is_empty() && topology != Topology::Points && self.first_used_hole.is_none() {
            self.first_used_hole = self.corners.iter().find_map(|corner| holes.get(&corner[0]).copied());
        }

        let unusable = &self.vertices.unusable_normals;
        let layout = Layout {
            topology,
            material: self.material,
            has_uvs: self.corners.iter().all(|corner| corner[1] != 0),
            has_normals: self.corners.iter().all(|corner| corner[2] != 0 && !unusable.contains(&corner[2])),
        };
        let form = |corner: &[usize; 3]| (corner[1] != 0, corner[2] != 0);
        let is_uniform =
            self.corners.iter().all(|corner| form(corner) == (layout.has_uvs, layout.has_normals));
        self.write(layout, (is_plain && is_uniform).then_some(statement.rest))?;
        let slashes = |word: Option<&str>| word.map(|word| word.trim_end_matches('/').matches('/').count());
        let words = || statement.arguments().split_whitespace();
        Ok(if is_uniform || slashes(words().next()) <= slashes(words().next_back()) {
            Shape::Whole
        } else {
            Shape::Short
        })
    }

    /// The quick way, for the usual face: positive numbers, all in range, between spaces and slashes.
    fn read_plain_corners(&mut self, text: &str) -> Option<()> {
        self.corners.clear();
        let (mut corner, mut attribute, mut previous) = ([0_usize; 3], 0, b' ');
        for byte in text.bytes().chain([b' ']) {
            match byte {
                b'0' if !previous.is_ascii_digit() => return None,
                b'0'..=b'9' => {
                    corner[attribute] = corner[attribute] * 10 + usize::from(byte - b'0');
                    (corner[attribute] <= self.vertices.counts[attribute]).then_some(())?;
                }
                b'/' if attribute < 2 && corner[0] != 0 => attribute += 1,
                b' ' if previous == b' ' => {}
                b' ' if previous != b'/' => {
                    self.corners.push(corner);
                    (corner, attribute) = ([0; 3], 0);
                }
                _ => return None,
            }
            previous = byte;
        }
        Some(())
    }

    fn read_corners(&mut self, statement: &Statement) -> Result<()> {
        self.corners.clear();
        for word in statement
            .arguments()
            .split(|c: char| c.is_whitespace() || c == ',')
            .filter(|word| !word.is_empty())
        {
            let not_a_corner = || failed!("{} is not a corner of a face", quoted(word));
            let mut corner = [0; 3];
            for (attribute, part) in
                word.split('/').enumerate().filter(|&(at, part)| at == 0 || !part.is_empty())
            {
                let written = text::number(part).filter(|number| number.fract() == 0.0 && attribute < 3);
                corner[attribute] =
                    self.resolve(written.ok_or_else(not_a_corner)? as i64, attribute, statement)?;
            }
            self.corners.push(corner);
        }
        Ok(())
    }

    /// A missing vertex is an error. Without its texture coordinate or normal, a face can still be drawn.
    fn resolve(&mut self, written: i64, attribute: usize, statement: &Statement) -> Result<usize> {
        let (seen, count) = (self.seen[attribute], self.vertices.counts[attribute]);
        let number = if written < 0 { written + seen as i64 + 1 } else { written };
        if (1..=count as i64).contains(&number) {
            return Ok(number as usize);
        }
        let fault = || {
            let what = ["vertex", "texture coordinate", "normal"][attribute];
            match written {
                0 => format!("the face uses {what} 0, but OBJ counts from 1"),
                ..0 => format!("the face uses {what} {written}, but only {seen} come before it"),
                _ => format!("the face uses {what} {written}, but the file has only {count}"),
            }
        };
        match attribute {
            0 => return Err(failed!("{}", fault())),
            1 => self.warn("missing texture coordinates", statement, || {
                fault() + "; drawn without texture coordinates"
            }),
            _ => self.warn("missing normals", statement, || fault() + "; its normals are computed"),
        }
        Ok(0)
    }

    fn write(&mut self, layout: Layout, as_written: Option<&str>) -> Result<()> {
        let buckets = &mut self.elements.buckets;
        let latest = self.elements.stretches.last().map(|stretch| stretch.bucket);
        let number = match latest {
            Some(latest) if buckets[latest].layout == layout => latest,
            _ => *self.bucket_numbers.entry(layout).or_insert_with(|| {
                buckets.push(Bucket { layout, blocks: Vec::new(), corner_vertices: Vec::new() });
                buckets.len() - 1
            }),
        };
        let part = *self.part.get_or_insert_with(|| {
            number_of(&self.part_name, &mut self.part_numbers, &mut self.elements.part_names)
        });
        match self.elements.stretches.last_mut() {
            Some(last) if (last.bucket, last.part) == (number, part) => last.elements += 1,
            _ => self.elements.stretches.push(Stretch { bucket: number, elements: 1, part }),
        }
        let Bucket { blocks, corner_vertices, .. } = &mut buckets[number];
        corner_vertices.extend(self.corners.iter().map(|corner| corner[0] as u32 - 1));
        if blocks.last().is_none_or(|block| block.len() >= BLOCK_BYTES) {
            blocks.push(b"g\n".to_vec());
        }
        let last = blocks.len() - 1;
        let block = &mut blocks[last];
        block.extend(b"f ");
        match as_written {
            Some(text) => block.extend(text.as_bytes()),
            None => self.corners.iter().try_for_each(|[v, vt, vn]| {
                match (layout.has_uvs, layout.has_normals) {
                    (false, false) => write!(block, "{v} "),
                    (true, false) => write!(block, "{v}/{vt} "),
                    (false, true) => write!(block, "{v}//{vn} "),
                    (true, true) => write!(block, "{v}/{vt}/{vn} "),
                }
            })?,
        }
        block.push(b'\n');
        Ok(())
    }
}

/// Its place in `names`, to which it is added if it is new.
fn number_of(name: &str, numbers: &mut FxHashMap<String, usize>, names: &mut Vec<String>) -> usize {
    *numbers.entry(name.to_owned()).or_insert_with(|| {
        names.push(name.to_owned());
        names.len() - 1
    })
}
