"""From a study file to its cases."""
