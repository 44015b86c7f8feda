"""Bringing samples and corrections into a channel's count."""
