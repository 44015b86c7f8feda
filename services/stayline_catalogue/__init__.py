"""What the gateway and the workers share: SQL records, the object store and the broker. Not a public interface."""

__all__: list[str] = []
