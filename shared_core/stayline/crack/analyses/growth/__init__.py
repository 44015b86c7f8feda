"""The job kind `crack.growth`."""
