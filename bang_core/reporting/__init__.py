"""The HTML report, and the tables, plots and words that it shares with the dashboard and the command."""
