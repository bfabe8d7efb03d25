"""Our entries in Blender's menus."""
