"""The scenario language. Every entrance hands its text to this package, which alone says what it means."""
