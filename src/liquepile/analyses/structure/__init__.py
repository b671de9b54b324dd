"""Piles, their sections, the cap and the tank, as every model sees them."""
