//! Describes what is found at a path: its kind and its size.

pub enum Entry {
    /// It has this many bytes.
    File(u64),
    Folder,
    /// It is a device or a pipe.
    Other,
}
