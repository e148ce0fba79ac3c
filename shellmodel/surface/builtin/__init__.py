"""The built-in shapes, and the patterns in which their meshes and lattices are laid."""
