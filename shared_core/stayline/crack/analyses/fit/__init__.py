"""The job kind `crack.fit`."""
