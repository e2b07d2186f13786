"""What the files define: actors, levels, skills and strings. `library` and `definitions` are the way in."""
