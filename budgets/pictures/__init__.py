"""Pictures of a result, as inline SVG that pages and PDFs share."""
