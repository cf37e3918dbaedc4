"""Open the files under a folder with VTK, meshio and Gmsh, and compare them with the summaries.

Run by `cargo xtask interop`, which writes the files.
"""

import json
import math
import sys
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import gmsh
import meshio
import numpy as np
import vtk
from numpy.typing import NDArray
from vtk.util.numpy_support import vtk_to_numpy

Summary = dict[str, Any]
GMSH_SIMPLEX = {1: 1, 2: 2, 3: 4}


def require(holds: object, fault: str) -> None:
    if not holds:
        sys.exit(f"fault: {fault}")


def require_close(found: float, expected: float, what: str, tolerance: float = 1e-10) -> None:
    require(math.isclose(found, expected, rel_tol=tolerance), f"{what} is {found}, not {expected}")


def read_with_vtk(reader: Any, path: Path) -> Any:
    log = vtk.vtkStringOutputWindow()
    vtk.vtkOutputWindow.SetInstance(log)
    reader.SetFileName(str(path))
    reader.Update()
    require(not log.GetOutput(), f"VTK complains about {path}: {log.GetOutput()}")
    return reader.GetOutput()


def cell_sizes(grid: Any, dimension: int) -> NDArray[np.float64]:
    sizes = vtk.vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    name = ["Length", "Area", "Volume"][dimension - 1]
    return np.array(vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray(name)))


def open_vtu(path: Path) -> Any:
    """It must be XML, and both readers must find the same numbers."""
    ElementTree.parse(path)
    grid = read_with_vtk(vtk.vtkXMLUnstructuredGridReader(), path)
    if not grid.GetNumberOfCells():
        return grid
    mesh = meshio.read(path)
    pairs = [
        (grid.GetPoints().GetData(), mesh.points),
        (grid.GetCells().GetConnectivityArray(), mesh.cells[0].data.ravel()),
        *((grid.GetPointData().GetArray(name), data) for name, data in mesh.point_data.items()),
        *((grid.GetCellData().GetArray(name), data[0]) for name, data in mesh.cell_data.items()),
    ]
    require(all(np.array_equal(vtk_to_numpy(a), b) for a, b in pairs), f"readers differ on {path}")
    return grid


def check_series(folder: Path, summary: Summary) -> None:
    dimension = summary["dimension"]
    entries = [
        entry for path in folder.glob("*.pvd") for entry in ElementTree.parse(path).iter("DataSet")
    ]
    listed = {entry.attrib["file"] for entry in entries}
    require(listed == {path.name for path in folder.glob("*.vtu")}, f"{folder}: a .pvd is wrong")
    require_close(float(entries[-1].attrib["timestep"]), summary["time"], "the last time")
    last = {entry.attrib["name"]: open_vtu(folder / entry.attrib["file"]) for entry in entries}

    sizes = cell_sizes(last["bulk"], dimension)
    inside = vtk_to_numpy(last["bulk"].GetCellData().GetArray("phase")) > 0
    require(len(sizes) == summary["cells_final"], f"{folder}: cells are missing")
    require(sizes.min() > -1e-12 * sizes.max(), f"{folder}: VTK sees inverted cells")
    require_close(sizes[inside].sum(), summary["volume_final"], f"{folder}: the volume")
    if "solution" in last:
        # VTK cuts a quadratic cell up at its nodes, so this holds only if they are in its order.
        require(np.allclose(cell_sizes(last["solution"], dimension), sizes), f"{folder}: the nodes")
    if inside.any():
        measure = cell_sizes(last["interface"], dimension - 1).sum()
        require_close(measure, summary["interface_measure_final"], f"{folder}: the interface")


def size_in_gmsh(dimension: int, entity: int = -1) -> float:
    tags, _ = gmsh.model.mesh.getElementsByType(GMSH_SIMPLEX[dimension], entity)
    return float(sum(gmsh.model.mesh.getElementQualities(tags, "volume")))


def check_msh(path: Path, summary: Summary) -> None:
    dimension = summary["dimension"]
    cells = meshio.read(path, file_format="gmsh").cells_dict[["triangle", "tetra"][dimension - 2]]
    require(len(cells) == summary["cells_final"], f"{path}: meshio misses cells")
    gmsh.open(str(path))
    sizes = {
        gmsh.model.getPhysicalName(*group): sum(
            size_in_gmsh(group[0], entity)
            for entity in gmsh.model.getEntitiesForPhysicalGroup(*group)
        )
        for group in gmsh.model.getPhysicalGroups()
    }
    for name, key in [("phase 1", "volume_final"), ("interface", "interface_measure_final")]:
        require_close(sizes.get(name, 0.0), summary[key], f"{path}: the group '{name}'")


def check_surface(path: Path, summary: Summary) -> None:
    dimension, measure = summary["dimension"], summary["interface_measure_final"]
    reader = vtk.vtkSTLReader() if path.suffix == ".stl" else vtk.vtkOBJReader()
    found = cell_sizes(read_with_vtk(reader, path), dimension - 1).sum()
    # VTK keeps these formats in single precision.
    require_close(found, measure, f"{path}: the measure in VTK", 1e-5)
    if dimension == 3:
        mesh = meshio.read(path)
        volume = np.linalg.det(mesh.points[mesh.cells[0].data]).sum() / 6
        require_close(volume, summary["volume_final"], f"{path}: the volume in meshio")
    if path.suffix == ".stl":
        gmsh.open(str(path))
        require_close(size_in_gmsh(2), measure, f"{path}: the area in Gmsh")


def main(folder: Path) -> None:
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.logger.start()
    runs = sorted(folder.glob("run*"))
    require(runs, f"there is no run in {folder}")
    for run in runs:
        summary = json.loads((run / "summary.json").read_text())
        check_series(run, summary)
        check_msh(run / "mesh.msh", summary)
        for path in run.glob("interface.*"):
            check_surface(path, summary)
        read_with_vtk(vtk.vtkPNGReader(), run / "picture.png")
    require_close(cell_sizes(open_vtu(folder / "cube.vtu"), 3).sum(), 1.0, "the cube's volume")
    complaints = [line for line in gmsh.logger.get() if line.startswith(("Warning", "Error"))]
    require(not complaints, f"Gmsh complains: {complaints}")
    print(
        f"VTK {vtk.__version__}, meshio {meshio.__version__} and Gmsh {gmsh.__version__} "
        f"agree with the summaries of {len(runs)} runs"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
