"""The application: the only code that may import bpy."""
