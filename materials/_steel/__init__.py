"""Steel: the default reinforcing bar, a bilinear one, and the buckling and dowel action of bars."""
