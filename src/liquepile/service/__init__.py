"""The pages and the HTTP API: the same work as the command line, for callers who are not trusted with files."""
