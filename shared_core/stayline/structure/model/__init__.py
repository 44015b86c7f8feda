"""What has happened to a member, and how members add up to a structure."""
