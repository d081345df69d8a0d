"""A real store: its tables, and what follows from their data sheets."""
