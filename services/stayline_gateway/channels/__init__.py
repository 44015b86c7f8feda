"""The `/v1/channels` resource."""
