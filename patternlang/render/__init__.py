"""Pictures. `layout` makes a scene, and the SVG, raster and PDF back ends draw it."""
