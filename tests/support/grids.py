"""GeoTIFFs, built in code."""

import numpy as np
import rasterio


def written_grid(path, values, transform, crs=4326, nodata=None):
    bands = np.array(values, dtype="float32", ndmin=3)
    count, height, width = bands.shape
    crs = f"EPSG:{crs}" if isinstance(crs, int) else crs
    with rasterio.open(path, "w", "GTiff", width, height, count, crs, transform, "float32", nodata) as file:
        file.write(bands)
    return path
