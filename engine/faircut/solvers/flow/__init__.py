"""The exact methods: branch and bound on flows, and the MILP."""
