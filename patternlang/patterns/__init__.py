"""What a spec makes: trees, drawings, grids and charts, and their shapes and colours. Data only."""
