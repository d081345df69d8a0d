"""Step 3: from dates, to the time label of each row, to intervals in UTC."""
