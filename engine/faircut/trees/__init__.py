"""The algorithms of Dinitz, Srinivasan, Tsepenekas and Vullikanti, "Fair Disaster Containment via Graph-Cut Problems"."""
