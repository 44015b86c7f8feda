"""The job kind `load.traffic`."""
