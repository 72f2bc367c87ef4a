"""From untidy tables to a draft. Every format but STP passes through here."""
