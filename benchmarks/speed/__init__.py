"""Speed beside OpenSees, and how cost grows with blocks, steps and cores."""
