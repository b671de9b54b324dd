"""Hand methods for the tank's supports, its piping and in-ground tanks. Only a case that asks for them runs them."""
