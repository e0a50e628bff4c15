"""Turns a model into flat arrays of blocks, faces and springs."""
