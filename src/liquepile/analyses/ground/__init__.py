"""The soil: its profile and parameters, the column, triggering, and how far it moves."""
