//! Gives pages their text: from a PDF or a file beside the scan, by OCR, or as staff type it.

pub mod ocr;
pub mod sidecars;
pub mod supplied;
mod tesseract;
pub mod transcribe;
