//! tobj on several threads. Each reads all the vertices while the faces are still being sorted, and then
//! a share of the faces.

use std::io::{self, BufReader, Cursor, Read};
use std::sync::mpsc::{self, Sender};
use std::thread::{self, Scope, ScopedJoinHandle};

use crate::error::{Error, Result, failed};
use crate::formats::Progress;

/// Each parser reads all the vertices again, so more than a few gain nothing.
const MOST_PARSERS: usize = 4;
/// Of the file, for each thread. A smaller file is parsed on the caller's own.
const FEWEST_BYTES: usize = 1 << 20;

type Block = Vec<u8>;
type Parsed = Result<Vec<tobj::Mesh>>;

pub struct Parsers<'scope> {
    /// Dropping a sender ends its parser's text.
    running: Vec<(Sender<Block>, ScopedJoinHandle<'scope, Parsed>)>,
    vertices: &'scope [u8],
    file_bytes: usize,
    progress: &'scope Progress,
}

impl<'scope> Parsers<'scope> {
    pub fn start(
        scope: &'scope Scope<'scope, '_>,
        vertices: &'scope [u8],
        file_bytes: usize,
        progress: &'scope Progress,
    ) -> Self {
        let start_one = |_| {
            let (sender, blocks) = mpsc::channel();
            let work = move || parse(vertices, blocks.into_iter(), file_bytes, progress);
            Some((sender, thread::Builder::new().spawn_scoped(scope, work).ok()?))
        };
        let count = rayon::current_num_threads().min(MOST_PARSERS).min(file_bytes / FEWEST_BYTES);
        Self { running: (0..count).filter_map(start_one).collect(), vertices, file_bytes, progress }
    }

    /// One mesh for each block.
    pub fn finish(self, blocks: Vec<Block>) -> Parsed {
        let count = blocks.len();
        let mut blocks = blocks.into_iter();
        let share = count.div_ceil(self.running.len().max(1));
        let mut threads = Vec::new();
        for (sender, thread) in self.running {
            for block in blocks.by_ref().take(share) {
                // A parser that has failed says so when it is joined.
                let _ = sender.send(block);
            }
            threads.push(thread);
        }
        let mut meshes = Vec::new();
        if threads.is_empty() {
            meshes = parse(self.vertices, blocks, self.file_bytes, self.progress)?;
        }
        for thread in threads {
            meshes.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        if meshes.len() == count { Ok(meshes) } else { Err(failed!("the parser lost a group of faces")) }
    }
}

fn parse(
    vertices: &[u8],
    blocks: impl Iterator<Item = Block>,
    file_bytes: usize,
    progress: &Progress,
) -> Parsed {
    let options = tobj::LoadOptions {
        single_index: true,
        triangulate: false,
        ignore_points: false,
        ignore_lines: false,
    };
    let feed = Feed { current: Cursor::default(), blocks, bytes_read: vertices.len(), file_bytes, progress };
    let (models, _) =
        tobj::load_obj_buf(&mut BufReader::new(vertices.chain(feed)), &options, |_| Ok(Default::default()))
            .map_err(Error::failed)?;
    // With no share of the faces, it still gives a mesh.
    Ok(models.into_iter().map(|model| model.mesh).filter(|mesh| !mesh.indices.is_empty()).collect())
}

/// Blocks read end to end, with progress reported between them.
struct Feed<'a, Blocks> {
    current: Cursor<Block>,
    blocks: Blocks,
    bytes_read: usize,
    file_bytes: usize,
    progress: &'a Progress,
}

impl<Blocks: Iterator<Item = Block>> Read for Feed<'_, Blocks> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.current.read(buffer)?;
        if count > 0 {
            return Ok(count);
        }
        let Some(block) = self.blocks.next() else { return Ok(0) };
        self.bytes_read += block.len();
        let share = (self.bytes_read as f64 / self.file_bytes as f64).min(1.0);
        self.progress.report(0.3 + 0.6 * share).map_err(io::Error::other)?;
        self.current = Cursor::new(block);
        self.current.read(buffer)
    }
}
