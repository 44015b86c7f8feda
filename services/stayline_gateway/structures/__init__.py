"""The `/v1/structures` resource."""
