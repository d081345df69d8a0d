"""What one cell or column name says: words, times, time zones and money. Every step uses these."""
