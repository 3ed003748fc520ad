"""Draft a scenario from a user's files: what is sure, what is likely, and what must be asked."""

from roaddust.drafting.compose import draft_scenario
from roaddust.drafting.draft import Draft

__all__ = ["Draft", "draft_scenario"]
