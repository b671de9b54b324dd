"""Simplified rules for the load factor, and the evidence that a code committee needs beside them."""
