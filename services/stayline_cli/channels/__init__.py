"""`stayline channels`."""
