"""The compiled loops that grow one crack from given numbers. `lives.grow` is the way in."""
