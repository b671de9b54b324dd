"""The pile models in time: `winkler`, and `continuum` with its mesh."""
