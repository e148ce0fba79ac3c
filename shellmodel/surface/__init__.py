"""Rest shapes and their meshes, as plain arrays."""
