"""Reports as HTML or PDF files."""
