"""Still pictures, and the spec that they carry."""
