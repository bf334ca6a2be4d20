//! Telling the kinds of file apart by their content.

use super::diagnostic::Cause;
use super::text::{has_stem, without_bom};

/// Whether a file is XML, in any encoding. If so it is read as GraphML, and if not as `.inp`.
pub fn is_graphml(bytes: &[u8]) -> bool {
    let is_mark_or_blank =
        |byte: u8| byte <= b' ' || matches!(byte, 0xef | 0xbb | 0xbf | 0xfe | 0xff);
    bytes.iter().find(|&&byte| !is_mark_or_blank(byte)) == Some(&b'<')
}

/// Names the files that people mistake for a network.
pub(super) fn refuse_other_formats(bytes: &[u8]) -> Result<(), Cause> {
    const SIGNATURES: [(&[u8], &str); 9] = [
        (b"PK\x03\x04", "this is a ZIP archive or an office document, not a network file"),
        (b"\xd0\xcf\x11\xe0", "this is an office document, not a network file"),
        (b"\x1f\x8b", "this is a gzip archive: unpack it first"),
        (b"%PDF", "this is a PDF document, not a network file"),
        (b"{\\rtf", "this is rich text (RTF): save it as plain text"),
        (b"\x59\x48\xc3\x1e", "this is EPANET's binary output, not its .inp input"),
        (b"version https://git-lfs", "this is a Git LFS pointer: run `git lfs pull` for the file"),
        (b"\xff\xfe\0\0", "this is UTF-32 text: save it as UTF-8"),
        (b"\0\0\xfe\xff", "this is UTF-32 text: save it as UTF-8"),
    ];
    if let Some((_, said)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(Cause::Said(said));
    }
    let start = without_bom(bytes).trim_ascii_start();
    let near_start = |within: usize, word: &str| {
        (0..start.len().min(within)).any(|at| has_stem(&start[at..], word))
    };
    if near_start(8, "<EPANET2>") {
        return Err(Cause::Said(
            "this is a binary EPANET project (.net): in EPANET, File > Export > Network writes .inp",
        ));
    }
    if start.starts_with(b"<") && (near_start(512, "<html") || near_start(512, "<!doctype html")) {
        return Err(Cause::Said("this is an HTML page, not a network: download the raw file"));
    }
    Ok(())
}
