"""Tables of replicated curves of damage, such as crack length, against cycles."""
