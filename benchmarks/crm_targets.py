"""At which share should each CRM aim, to estimate the 0.1% point best?

Usage: crm_targets.py [CAMPAIGNS]
"""

import sys

from bayes_split.studies import Method, Study, grid, presets, run_study, score_rows

if __name__ == "__main__":
    forms = {"crm": {"true_skeleton": True}, "crm-two": {}}
    methods = [
        Method(f"{kind} at {target:g}", kind, {"family": "matching", "target": target, **more})
        for kind, more in forms.items()
        for target in (0.001, 0.02, 0.05, 0.1, 0.2, 0.4)
    ]
    cases = grid([presets.STEEL, presets.WEIBULLS[0], presets.GPDS[0]], methods, [100])
    study = Study(cases, int(sys.argv[1]) if len(sys.argv) > 1 else 60, seed=1)
    for row in score_rows(run_study(study, workers=1)):
        print(f"{row['truth']}, {row['method']}: RMSE {row['rmse']:.3f}, safe {row['safe']:.2f}")
