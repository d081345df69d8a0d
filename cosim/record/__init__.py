"""From plant steps to what a run keeps: the trajectory, the scores and an overview to plot."""
