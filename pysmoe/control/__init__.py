"""How a call runs: its options, its threads and its cancellation."""
