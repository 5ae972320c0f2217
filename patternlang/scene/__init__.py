"""The items that the SVG, raster and PDF back ends can draw, and the typeface."""
