"""The opening lesson, which runs in the browser."""
