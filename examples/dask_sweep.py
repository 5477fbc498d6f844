"""Maps the peak of CO2's conductivity in a gas cooler, over four million states on a Dask cluster.

Give `Client` the address of a scheduler to run it on many machines. The workers need thermcond installed, but
never import CoolProp: the fluid travels with its coefficients.
"""

import numpy as np
import xarray as xr
from dask.distributed import Client, LocalCluster

import thermcond as tc


def main() -> None:
    kelvin, bar = np.linspace(295, 345, 4001), np.linspace(75, 125, 1001)
    T = xr.DataArray(kelvin, {"T": kelvin})
    p = xr.DataArray(bar * 1e5, {"bar": bar}).chunk(bar=126)
    state = tc.Fluid("CO2").evaluate(T=T, p=p)  # nothing is computed yet
    peak = xr.Dataset({"T_peak": state.critical.idxmax("T"), "enhancement": state.critical.max("T")})

    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster):
        print(peak.compute().isel(bar=slice(None, None, 200)).to_dataframe().round(4))


if __name__ == "__main__":
    main()
