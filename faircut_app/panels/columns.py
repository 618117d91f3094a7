"""The panels' way to `faircut_app.columns`."""

from faircut_app.columns import column_options, number_columns

__all__ = ["column_options", "number_columns"]
