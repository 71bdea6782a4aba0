"""The subcommands of `bang`, one module each."""
