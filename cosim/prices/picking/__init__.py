"""Step 2: one series out of the table, by zone and by column, and its amounts per kWh."""
