"""Draft a scenario from a user's files, with every guess marked."""

from roaddust.drafting.compose import Draft, draft_scenario

__all__ = ["Draft", "draft_scenario"]
