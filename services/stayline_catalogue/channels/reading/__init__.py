"""What a channel's count amounts to: its damage, its coverage and its health."""
