"""Reads a run's VTK series with VTK itself."""

import xml.etree.ElementTree as ElementTree

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader


def read_frame(folder, series, time):
    """The frame nearest to a time, as VTK's data set, and its own time."""
    entries = ElementTree.parse(folder / "fields" / f"{series}.pvd").iter("DataSet")
    entry = min(entries, key=lambda item: abs(float(item.get("timestep")) - time))
    reader = vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(folder / "fields" / entry.get("file")))
    reader.Update()
    return reader.GetOutput(), float(entry.get("timestep"))


def arrays(data):
    return {data.GetArrayName(i): vtk_to_numpy(data.GetArray(i)).astype(float)
            for i in range(data.GetNumberOfArrays())}


def air_frame(results, time):
    """Arrays by cell, with the cells' centres as "center", their "volume", and "open" for gas."""
    grid, frame_time = read_frame(results.folder, "air", time)
    knots = [vtk_to_numpy(axis).astype(float) for axis in
             (grid.GetXCoordinates(), grid.GetYCoordinates(), grid.GetZCoordinates())]
    knots = [axis if len(axis) > 1 else np.array([-0.5, 0.5]) for axis in knots]

    def by_cell(values):
        return np.stack([v.ravel(order="F") for v in np.meshgrid(*values, indexing="ij")], axis=1)
    frame = arrays(grid.GetCellData())
    volume = by_cell([np.diff(axis) for axis in knots]).prod(axis=1)
    return {**frame, "time": frame_time, "knots": knots, "volume": volume,
            "open": frame.get("vtkGhostType", 0 * volume) == 0,
            "center": by_cell([(axis[1:] + axis[:-1]) / 2 for axis in knots])}


def solid_frame(results, time):
    """Arrays by node, in the order of their ids, with "position" and "start"."""
    cloud, frame_time = read_frame(results.folder, "solids", time)
    frame = arrays(cloud.GetPointData())
    frame["position"] = vtk_to_numpy(cloud.GetPoints().GetData()).astype(float)
    order = np.argsort(frame["node"])
    frame = {name: values[order] for name, values in frame.items()}
    return {**frame, "time": frame_time, "start": frame["position"] - frame["displacement"]}


def draw_air(axes, frame, title, highest):
    """A 2D frame's pressure, in MPa over millimetres."""
    x, y = (1e3 * knots for knots in frame["knots"][:2])
    pressure = np.where(frame["open"], frame["pressure"] / 1e6, np.nan)
    axes.set(aspect="equal", title=title)
    axes.grid(False)
    return axes.pcolormesh(x, y, pressure.reshape(len(y) - 1, len(x) - 1), vmin=0, vmax=highest)


def draw_solid(axes, frame, field, title, highest=None):
    """A 2D solid's nodes, in millimetres."""
    x, y = 1e3 * frame["position"][:, :2].T
    dots = axes.scatter(x, y, c=frame[field], s=22000 / len(x), linewidths=0, vmin=0, vmax=highest,
                        cmap="viridis", rasterized=True)
    axes.set(aspect="equal", title=title)
    axes.grid(False)
    return dots
