"""The half of check_qgis.py that runs in QGIS's own Python: FILES PICTURES. Each folder in FILES makes a picture."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from osgeo import gdal
from qgis import core
from qgis.PyQt.QtCore import QSize


def layers_of(file: Path) -> Iterator[core.QgsVectorLayer]:
    """The layers with a shape, as QGIS offers them for a file that is dropped on it."""
    options = core.QgsProviderSublayerDetails.LayerOptions(core.QgsCoordinateTransformContext())
    options.loadDefaultStyle = True
    flags = core.Qgis.SublayerQueryFlags(core.Qgis.SublayerQueryFlag.ResolveGeometryType)
    for details in core.QgsProviderRegistry.instance().querySublayers(str(file), flags):
        if (layer := details.toLayer(options)).isSpatial() and layer.featureCount():
            yield layer


def legend_counts(layer: core.QgsVectorLayer) -> Counter[str]:
    """How many features QGIS puts under each entry of the legend. "" is for those that it has no entry for."""
    renderer, context = layer.renderer().clone(), core.QgsRenderContext()
    context.expressionContext().appendScopes(core.QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    expression = core.QgsExpression(renderer.classAttribute())
    labels = {category.value() or "": category.label() for category in renderer.categories()}
    counts = Counter[str]()
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        value = expression.evaluate(context.expressionContext()) or ""
        counts["" if expression.hasEvalError() else labels.get(value, labels.get("", ""))] += 1
    return counts


def draw(layers: list[core.QgsVectorLayer], picture: Path) -> None:
    settings = core.QgsMapSettings()
    settings.setLayers(sorted(layers, key=lambda layer: (layer.geometryType(), layer.name() == "backdrop")))
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(QSize(1100, 800))
    settings.setExtent(next(layer for layer in layers if layer.name().endswith("regions")).extent())
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(picture))


def faults_in(folder: Path, pictures: Path) -> list[str]:
    faults: list[str] = []
    layers: list[core.QgsVectorLayer] = []
    for file in sorted(folder.glob("*.gpkg")):
        gdal.PushErrorHandler(lambda level, number, message: faults.append(f"GDAL says: {message}"))
        gdal.OpenEx(str(file))
        gdal.PopErrorHandler()
        layers += layers_of(file)
    for layer in layers:
        if layer.renderer().type() != "categorizedSymbol":
            faults.append(f"{layer.name()} has no style")
            continue
        print(f"{folder.name}, {layer.name()}: {dict(counts := legend_counts(layer))}")
        if counts[""]:
            faults.append(f"{counts['']} features of {layer.name()} are not drawn")
    draw(layers, pictures / f"{folder.name}.png")
    return [f"{folder.name}: {fault}" for fault in faults]


def main() -> None:
    application, logged = core.QgsApplication([], False), []
    application.initQgis()
    application.messageLog().messageReceived.connect(
        lambda text, tag, level: logged.append(f"{tag}: {text}") if level != core.Qgis.Info else None
    )
    files, pictures = map(Path, sys.argv[1:])
    faults = [fault for folder in sorted(files.iterdir()) for fault in faults_in(folder, pictures)] + logged
    print("\n".join(faults) or f"QGIS {core.Qgis.version()} opens every layer styled, and gives no warning.")
    application.exitQgis()
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
