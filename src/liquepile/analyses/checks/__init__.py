"""Hand methods for the ground, the tank's supports, its piping and in-ground tanks."""
