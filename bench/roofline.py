"""Where the kernels stand against the core's peak and its bandwidth, as a table and a picture."""

from dataclasses import dataclass
from pathlib import Path

from sitting import digits, print_table


@dataclass(frozen=True)
class Core:
    peak: float  # GFLOP/s
    bandwidth: float  # GB/s

    def roof(self, intensity: float) -> float:
        return min(self.peak, self.bandwidth * intensity)


@dataclass(frozen=True)
class Kernel:
    """Per item and step."""
    name: str
    operations: float
    traffic: float  # bytes
    nanoseconds: float

    @property
    def intensity(self) -> float:
        return self.operations / self.traffic

    @property
    def rate(self) -> float:
        return self.operations / self.nanoseconds


def tabulate(core: Core, kernels: list[Kernel]) -> None:
    print_table(f"Roofline: the core peaks at {digits(core.peak)} GFLOP/s "
                f"and {digits(core.bandwidth)} GB/s from memory",
                ["Work", "FLOP per item", "Bytes per item", "GFLOP/s", "Roof", "Of roof"],
                [[kernel.name, digits(kernel.operations), digits(kernel.traffic),
                  digits(kernel.rate), digits(core.roof(kernel.intensity)),
                  f"{100 * kernel.rate / core.roof(kernel.intensity):.0f} %"]
                 for kernel in kernels])


def draw(core: Core, kernels: list[Kernel], path: Path) -> None:
    from matplotlib.figure import Figure  # slow to import, and only this part needs it
    from matplotlib.ticker import LogLocator, NullFormatter

    figure = Figure(figsize=(6.4, 3.2), layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log", xlabel="FLOP per byte", ylabel="GFLOP/s")
    ridge = core.peak / core.bandwidth
    intensities = [ridge, *(kernel.intensity for kernel in kernels)]
    corners = [min(intensities) / 3, ridge, max(intensities) * 2]
    axes.plot(corners, [core.roof(corner) for corner in corners], color="black",
              label=f"{digits(core.bandwidth)} GB/s, {digits(core.peak)} GFLOP/s")
    for index, kernel in enumerate(kernels):
        axes.plot(kernel.intensity, kernel.rate, "os^vD<>"[index % 7], label=kernel.name)
    axes.set_xlim(corners[0], corners[-1])
    axes.set_ylim(min(core.peak / 10, *(kernel.rate / 1.5 for kernel in kernels)), 1.5 * core.peak)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize="small")
    figure.savefig(path, dpi=100, metadata={"Software": None})
