"""The [[counts]] tables."""

from roaddust.settings.base import InputPath, Section


class CountsSettings(Section):
    path: InputPath
