"""The network-inference-based prediction algorithm (Prasse, Achterberg, Ma and Van Mieghem, 2020).

For region i on day t, with I the fraction newly reported and S = 1 - I - R:

    I_i[t+1] = (1 - δ_i) I_i[t] + S_i[t] Σ_j β_ij I_j[t]        R_i[t+1] = R_i[t] + δ_i I_i[t]

Two regions of 100,000 people, from their daily `cases` (regions by days) to the next week's:

    people = np.array([1e5, 1e5])
    network = infer(cases / people[:, None], BLENDED)
    week = band(cases, project(network, BLENDED, cases, people, 7), people)
"""

from models.nipa.inference import BLENDED, FEWEST_DAYS, PLAIN, Form, Network, infer
from models.nipa.intervals import Band, band
from models.nipa.projection import Change, project

__all__ = ["BLENDED", "FEWEST_DAYS", "PLAIN", "Band", "Change", "Form", "Network", "band", "infer", "project"]
