"""Solves in a child process, because Python threads are unsafe in Blender."""
