"""Laws that follow one paper each, named after its authors."""
