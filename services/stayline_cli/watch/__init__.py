"""`stayline watch`: feeding channels from the folder into which a logger writes."""
