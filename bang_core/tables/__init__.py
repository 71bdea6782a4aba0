"""Reading a user's file, checking it, and fetching the case studies."""
