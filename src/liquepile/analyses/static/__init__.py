"""The designer's beam-spring model, with its springs and loads."""
