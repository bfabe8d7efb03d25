"""From the meshes of a kit to its rules."""
