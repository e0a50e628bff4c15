"""Every set of laboratory tests: how each is modelled, run and scored."""
