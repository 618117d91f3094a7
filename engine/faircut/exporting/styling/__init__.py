"""Styles that make a GeoPackage open in QGIS as it looks in FairCut."""
