"""The shell element on distributed DOLFINx meshes."""
