"""The algorithms of "Fair Disaster Containment via Graph-Cut Problems".

Its authors are Dinitz, Srinivasan, Tsepenekas and Vullikanti. Theorem numbers here are that paper's.
"""
