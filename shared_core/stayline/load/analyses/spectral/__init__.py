"""The job kind `load.spectral`."""
