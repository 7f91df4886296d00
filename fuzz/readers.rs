//! Fuzzes the reader that `NEARFAR_FUZZ` names. docs/architecture.md has the command.

#![no_main]

use std::sync::LazyLock;

static READER: LazyLock<String> =
    LazyLock::new(|| std::env::var("NEARFAR_FUZZ").expect("set NEARFAR_FUZZ to a reader"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| nearfar::fuzz(&READER, bytes));
