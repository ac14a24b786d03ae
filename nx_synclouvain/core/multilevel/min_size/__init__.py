"""At least so many nodes in every community."""
