"""What a search leaves behind: its settings, its steps and the chances of each pair."""
