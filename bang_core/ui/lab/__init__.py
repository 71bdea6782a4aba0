"""The certificate lab, which runs in the browser."""
