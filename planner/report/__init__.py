"""Plans for people: the terminal summary, the live display and the HTML pages."""
