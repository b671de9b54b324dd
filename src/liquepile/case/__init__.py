"""What is analysed: validated, frozen and hashable."""

from liquepile.case.model import AnyCase, Case, parse_any_case, parse_case

__all__ = ["AnyCase", "Case", "parse_any_case", "parse_case"]
