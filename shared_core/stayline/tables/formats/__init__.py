"""One file a format. Each gives a `Source`, and leaves the meaning of its columns to a `Reading`."""
