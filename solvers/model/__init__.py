"""What a problem is: its parameters, its equations, and a batch of cases."""
