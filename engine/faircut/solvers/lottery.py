"""The practical lottery, by column generation."""

from __future__ import annotations

import os
import numpy as np

from faircut.control import Control, Progress
from faircut.model.plan import OPTIMALITY_GAP, relative_gap
from faircut.solvers.instance import Instance
from faircut.solvers.lane import halting, new_meter
from faircut.solvers.master import CutPool, Master, simplest_odds
from faircut.solvers.outcome import Mixture, Run
from faircut.solvers.pricing import FlowPricer
def E(name, default): return float(os.environ.get(name, default))

def solve_lottery(instance: Instance, run: Run) -> Mixture:
    control = run.control
    pool, meter = CutPool(instance), new_meter()
    pricer = FlowPricer(instance, run.seed, meter)
    best, upper, lower = {0: 1.0}, pool.costs[0], 0.0
    ties = np.bincount(instance.heads[instance.tails == 0], instance.costs[instance.tails == 0], instance.size) * (instance.chances > 0)
    ties /= ties.sum() or 1
    work = max(3e6, E("W", 2000) * len(instance.costs))
    import time; t0=time.time(); n=0; tm=0
    with halting([meter], control):
        p = pricer.price(ties, 0, 0, upper, 4*work, [])
        lower = floor = p.bound
        for c in p.cuts: floor = pool.costs[pool.add(c)]
        centre = ties
        while not control.over and relative_gap(upper, lower) > OPTIMALITY_GAP:
            if floor >= upper * (1 - 1e-7):
                floor, work = lower, 2 * work
            budget = upper * (1 - 1e-7) if relative_gap(upper, floor) < 0.005 else floor + E("F", 0.6) * (upper - floor)
            master = Master(pool, pool.within(budget))
            margin = E("M", 0.1); smooth = E("S", 0.5); avg = centre
            while not control.over:
                t1=time.time(); odds = master.solve(control); tm+=time.time()-t1; n+=1
                if odds and odds.valid:
                    best = odds.probabilities; upper = pool.budget_of(best); pricer.rescale(upper)
                    break
                values = odds.values if odds else ties
                hints = [pool.cuts[k] for k in odds.probabilities] if odds else []
                vs = (1 - smooth) * values + smooth * avg
                p = pricer.price(vs, margin, budget, upper, work, hints)
                if not margin and p.bound > lower: lower = p.bound; centre = vs
                numbers = [pool.add(c) for c in p.cuts]
                avg = (1-E("A",0.2))*avg + E("A",0.2)*values
                good = [k for k in numbers if pool.costs[k] <= budget]
                master.admit(good)
                useful = any(values @ (1 - instance.chances - pool.cuts[k]) > (odds.surplus if odds else -1) + 1e-9 for k in good)
                if good and not useful: smooth = smooth * 0.5 if smooth > 0.05 else 0
                if not good:
                    if margin: margin = margin / 2 if margin > 0.005 else 0
                    else:
                        floor = min([upper, *(pool.costs[k] for k in numbers)])
                        break
            if E("V", 0): print(f"{time.time()-t0:.2f} master {tm:.2f} it {n} pool {len(pool.cuts)} lower {lower:.0f} floor {floor:.0f} budget {budget:.0f} upper {upper:.0f} plans {len(best)} rows {len(master._nodes)}")
    best = simplest_odds(pool, best, Control().within(0.5))
    return Mixture([pool.cuts[k] for k in best], list(best.values()), lower)
