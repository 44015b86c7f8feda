"""The job kind `sn.kitagawa`: the stress range that a cracked part bears, and its probability of failure."""
