"""What the actions do: each flow runs its work in a job and puts the outcome in the document."""
