"""Walking the routes in ViZDoom. Only `engine` imports it."""
