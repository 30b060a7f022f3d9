"""HTML and SVG that plans and sweep reports both use."""
