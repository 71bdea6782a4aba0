"""Sentences, tables and small plots as escaped HTML, which the Draw and Step through pages share."""
