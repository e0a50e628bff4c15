"""Blocks that are not joined: finding those that meet, and the forces between them."""
