"""A bank of LSTMs: one for all regions, and one tuned to each cluster. It needs PyTorch."""

from collections.abc import Callable
from copy import deepcopy

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import smooth_l1_loss, softplus

from models.policy.history import WEEKS, Examples, Floats, History, Ints, examples_of
from models.policy.outlook import GRID, Outlook, chosen, outlook_of, xprize_error

_CONTEXT_UNITS, _ACTION_UNITS = 16, 4
_BATCH = 256
_REFERENCE_STEPS, _TUNING_STEPS = 300, 40
_HELD_OUT = 21
_FEWEST_ORIGINS = 100


class Network(nn.Module):
    """A week's growth is the context branch's, less what the action branch makes of the change in measures.

    The action branch is an LSTM whose weights and inputs are never negative. Each gate and its cell then
    rise with every input, and so does its output.
    """

    def __init__(self, columns: int, effects: Floats) -> None:
        super().__init__()
        self.context = nn.LSTM(1, _CONTEXT_UNITS, batch_first=True)
        self.head = nn.Sequential(nn.Linear(_CONTEXT_UNITS + columns, 24), nn.Tanh(), nn.Linear(24, WEEKS))
        self.steps = nn.Parameter(_tensor(np.log(effects + 1e-3)))
        self.gates = nn.Parameter(torch.randn(1 + _ACTION_UNITS, 4 * _ACTION_UNITS) / 2)
        self.biases = nn.Parameter(torch.zeros(3 * _ACTION_UNITS))
        self.output = nn.Parameter(torch.full((_ACTION_UNITS,), -1.0))

    def shares(self) -> Tensor:
        return torch.softmax(self.steps, 0)

    def _cell(self, restraint: Tensor, hidden: Tensor, cell: Tensor) -> tuple[Tensor, Tensor]:
        weights = softplus(self.gates)
        sums = restraint[..., None] * weights[0] + hidden @ weights[1:] / _ACTION_UNITS
        keep, admit, show = torch.sigmoid(sums[..., _ACTION_UNITS:] + self.biases).chunk(3, -1)
        cell = keep * cell + admit * torch.tanh(sums[..., :_ACTION_UNITS])
        return show * torch.tanh(cell), cell

    def held(self, recent: Tensor, context: Tensor) -> Tensor:
        """Origins by weeks."""
        growth: Tensor = self.head(torch.cat([self.context(recent[..., None])[0][:, -1], context], 1))
        return growth

    def response(self, before: Tensor, after: Tensor) -> Tensor:
        """From the restraint of the last weeks, for each restraint in `after` that might follow."""
        hidden = cell = torch.zeros(len(before), 1, _ACTION_UNITS)
        for week in torch.split(before, 1, 1):
            hidden, cell = self._cell(week, hidden, cell)
        following = torch.cat([before.mean(1, keepdim=True), after], 1)
        action = self._cell(following, hidden, cell)[0] @ softplus(self.output)
        return action[:, :1] - action[:, 1:]


def _tensor(values: Floats) -> Tensor:
    return torch.tensor(values, dtype=torch.float32)


def _teach(
    network: Network, history: History, examples: Examples, among: Ints, steps: int, rate: float
) -> None:
    recent = history.recent(examples.rows, examples.days)
    # Drawing origins by their weight wastes no steps on those that hardly count.
    chance = _tensor(examples.weights[among, 0])
    optimiser = torch.optim.AdamW(network.parameters(), rate, weight_decay=0.01)
    for step in range(steps):
        optimiser.param_groups[0]["lr"] = rate * (1 - step / steps)
        at = among[torch.multinomial(chance, _BATCH, replacement=True).numpy()]
        before, after = (_tensor(taken[at]) @ network.shares() for taken in (examples.before, examples.after))
        growth = network.held(_tensor(recent[at]), _tensor(examples.context[at]))
        growth = growth + network.response(before, after)
        misses = smooth_l1_loss(growth, _tensor(examples.growth[at]), reduction="none", beta=0.3)
        optimiser.zero_grad()
        torch.autograd.backward((misses * _tensor(examples.weights[at] > 0)).mean())
        optimiser.step()


def _outlook(network: Network, history: History, member: int) -> Outlook:
    today = history.today
    with torch.no_grad():
        shares = network.shares()
        held = network.held(_tensor(history.recent(*today)), _tensor(history.context(*today)))
        before = _tensor(history.before(*today)) @ shares
        response = network.response(before, _tensor(GRID).expand(len(before), -1))[:, None]
    effects, trend, change = (one.double().numpy() for one in (shares, held, response))
    return outlook_of(history, effects, trend, change, member)


def _members(
    history: History, examples: Examples, effects: Floats, labels: Ints, tick: Callable[[], None]
) -> list[Outlook]:
    """The reference, and then one for each cluster."""
    reference = Network(examples.context.shape[1], effects)
    _teach(reference, history, examples, np.arange(len(examples.rows)), _REFERENCE_STEPS, 0.01)
    outlooks = [_outlook(reference, history, 0)]
    for label in range(labels.max() + 1):
        tick()
        network, among = deepcopy(reference), np.flatnonzero(labels[examples.rows] == label)
        if len(among) >= _FEWEST_ORIGINS:
            _teach(network, history, examples, among, _TUNING_STEPS, 0.002)
        outlooks.append(_outlook(network, history, label + 1))
    return outlooks


def bank(
    history: History, examples: Examples, effects: Floats, labels: Ints, seed: int, tick: Callable[[], None]
) -> Outlook:
    """Each region gets the member that did best on the last three weeks, when trained without them."""
    with torch.random.fork_rng():
        torch.default_generator.manual_seed(seed)
        past = history.until(history.days - _HELD_OUT)
        choice = np.zeros(len(labels), dtype=np.int64)
        if past.days > _HELD_OUT and len((earlier := examples_of(past, seed)).rows) >= _FEWEST_ORIGINS:
            plans, actual = history.measures[:, past.days :], history.cases[:, past.days :]
            tried = _members(past, earlier, effects, labels, tick)
            choice = np.argmin([xprize_error(past, one.cases(plans), actual) for one in tried], axis=0)
        return chosen(_members(history, examples, effects, labels, tick), choice)
