"""Text as people save it: its encoding, its numbers and its tables."""
