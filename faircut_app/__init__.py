"""The FairCut window."""
