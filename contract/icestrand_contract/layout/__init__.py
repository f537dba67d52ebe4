"""The layout file: from its text to a checked model. docs/3-reference/layout.md is its manual."""
