"""The methods. `api` is the one entry to them."""
