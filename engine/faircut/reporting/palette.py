"""A result's colours, on FairCut's map and in a GIS. Outbreak, exposed and protected are dark, middling and light."""

OUTBREAK, EXPOSED, PROTECTED, UNLINKED = "#8c1230", "#ee9a44", "#cde3f0", "#dedad2"
PLAIN, UNASSIGNED = "#dde3df", "#ececec"
CHANCES = ("#cf6a16", "#e8913c", "#f2b671", "#f6d8a8", "#ebecdc", PROTECTED)
COSTS = ("#f1eef6", "#d4c9e4", "#b0a0cf", "#8a72b5", "#62459a")
INK, CASING = "#14181d", "#ffffff"
KEPT_OPEN, ALREADY_CLOSED = "#0a8450", "#6a7480"
