"""Calling a function at many points: here, on workers or on a cluster, and never twice if the samples are stored."""
