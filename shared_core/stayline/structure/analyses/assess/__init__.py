"""The job kind `structure.assess`."""
