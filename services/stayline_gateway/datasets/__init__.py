"""The `/v1/datasets` resource."""
