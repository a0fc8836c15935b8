"""Best values to intervals, and what each interval is made of."""
