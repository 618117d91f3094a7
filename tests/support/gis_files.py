"""Write GIS formats that GDAL only reads."""

import json
import struct
import zipfile
import zlib

import shapely


def topojson(frame, path, quantized=True):
    """Each ring or line is two arcs, and the second is stored backwards."""
    arcs = []

    def arc(points):
        if quantized:
            steps = [[round((x - 8) * 1e6), round((y - 47) * 1e6)] for x, y in points]
            points = [[x - a, y - b] for (x, y), (a, b) in zip(steps, [[0, 0], *steps], strict=False)]
        arcs.append(points)
        return len(arcs) - 1

    def halves(line):
        points = shapely.get_coordinates(line.segmentize(line.length / 2.5)).tolist()
        return [arc(points[:2]), ~arc(points[:0:-1])]

    geometries = [
        {"type": shape.geom_type, "arcs": [halves(shape.exterior)] if shape.area else halves(shape), "properties": row}
        for shape, row in zip(frame.geometry, frame.drop(columns="geometry").to_dict("records"), strict=True)
    ]
    document = {"type": "Topology", "objects": {"all": {"type": "GeometryCollection", "geometries": geometries}}}
    transform = {"transform": {"scale": [1e-6, 1e-6], "translate": [8, 47]}} if quantized else {}
    path.write_text(json.dumps(document | transform | {"arcs": arcs}), encoding="utf-8")
    return path


def _varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)


def _signed(number):
    return 2 * number if number >= 0 else -2 * number - 1


def _field(number, value):
    if isinstance(value, int):
        return _varint(number << 3) + _varint(value)
    value = b"".join(map(_varint, value)) if isinstance(value, list) else value
    return _varint(number << 3 | 2) + _varint(len(value)) + value


def _block(kind, data):
    blob = _field(2, len(data)) + _field(3, zlib.compress(data))
    header = _field(1, kind) + _field(3, len(blob))
    return struct.pack(">I", len(header)) + header + blob


def osm_pbf(ways, path):
    """`ways` pairs each line with its tags. Nodes and ways are in blocks of their own."""
    words = ["", *dict.fromkeys(word for _, tags in ways for pair in tags.items() for word in pair)]
    nodes = {point: 0 for line, _ in ways for point in line.coords}
    nodes = {point: at for at, point in enumerate(nodes, 1)}
    table = _field(1, b"".join(_field(1, word.encode()) for word in words))

    def node(point, at):
        lon, lat = (_signed(round(degrees * 1e7)) for degrees in point)
        return _field(1, _field(1, _signed(at)) + _field(8, lat) + _field(9, lon))

    def way(at, line, tags):
        ids = [nodes[point] for point in line.coords]
        steps = [_signed(now - before) for now, before in zip(ids, [0, *ids], strict=False)]
        keys, values = ([words.index(word) for word in side] for side in (tags, tags.values()))
        return _field(3, _field(1, at) + _field(2, keys) + _field(3, values) + _field(8, steps))

    groups = [b"".join(node(*pair) for pair in nodes.items()), *(way(at, *one) for at, one in enumerate(ways, 1))]
    blocks = (_block(b"OSMData", table + _field(2, group)) for group in groups)
    path.write_bytes(_block(b"OSMHeader", _field(4, b"OsmSchema-V0.6")) + b"".join(blocks))
    return path


def zipped(folder, path, inside=""):
    with zipfile.ZipFile(path, "w") as archive:
        for file in sorted(folder.rglob("*")):
            archive.write(file, f"{inside}{file.relative_to(folder).as_posix()}")
    return path


FEED = {
    "stops.txt": "\ufeffstop_id,stop_name,stop_lat,stop_lon,parent_station\n"
    "01,Ash,47.05,8.05,\nS,Béch,47.05,8.15,\nS1,Béch 1,47.0501,8.15,S\nS2,Béch 2,47.0502,8.15,S\n"
    "NA,Cork,47.05,8.25,\nE,Elm,47.15,8.15,\nX,Unserved,47.15,8.05,\n",
    "stop_times.txt": "trip_id,stop_id,stop_sequence\n"
    "out,NA,10\nout,01,1\nback,NA,1\nout,S1,2\nback,S2,2\nshuttle,S2,1\nshuttle,E,2\nexpress,01,1\nexpress,NA,2\n",
    "trips.txt": "trip_id\nout\nback\nshuttle\nexpress\n",
    "frequencies.txt": "trip_id,start_time,end_time,headway_secs\nshuttle,23:00:00,25:00:00,1800\n",
}


def timetable(folder, **changed):
    (folder / "feed").mkdir()
    for name, text in FEED.items():
        (folder / "feed" / name).write_bytes(changed.get(name.removesuffix(".txt"), text).encode())
    return folder / "feed"
