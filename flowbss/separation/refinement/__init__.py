"""Steps that improve a finished separation."""
