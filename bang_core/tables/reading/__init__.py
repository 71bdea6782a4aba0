"""Reading a user's file, and fetching the case studies."""
