"""Job kinds: typed parameters in, a result out. `registry.py` lists them."""
