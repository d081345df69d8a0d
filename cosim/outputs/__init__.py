"""What a run leaves: steps, then scores and rows, then the folder, its results and report."""
