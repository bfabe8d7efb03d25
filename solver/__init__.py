"""Rules, search and file formats. Nothing here imports bpy."""
