"""The two simulated boards, `virtual` and `preview`, and what they share."""
