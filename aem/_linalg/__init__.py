"""Sparse symmetric matrices of 3 x 3 terms, and their factors.

A matrix is known by its graph alone: each vertex has three unknowns and a place in the plane, and each pair of
vertices has a term between them.
"""
