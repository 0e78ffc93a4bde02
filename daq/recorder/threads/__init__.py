"""The recorder's threads, each of which serves many frames."""
