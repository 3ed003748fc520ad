"""Find all that is wrong with a scenario, and what its inputs cover, without computing or writing."""

from roaddust.checking.steps import Check, check

__all__ = ["Check", "check"]
