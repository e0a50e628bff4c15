"""Tests of whole structures. No constant is fitted to them."""
