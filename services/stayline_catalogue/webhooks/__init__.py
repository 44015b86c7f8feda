"""Webhooks: recorded with the event that causes them, and sent from that record until they are taken."""
