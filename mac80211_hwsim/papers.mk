# SPDX-License-Identifier: GPL-2.0-only
# The papers' evaluations. Each paper's page in the manual gives its scenario.

FAULTS ?= 0,10,20,30,40,50
DURATION ?= 900
PAPER_DIR ?= results/$@

.PHONY: paper-maras paper-explore paper-eorp paper-fuzzy paper-marp paper-tools

run_paper = PATH="$(abspath $(BUILD)):$$PATH" mac80211_hwsim/papers/$(@:paper-%=%) \
	'$(PAPER_DIR)' $(SWEEP_OPTIONS)

paper-tools:
	scripts/dependencies userspace module uml lab report
	$(MAKE) $(PARALLEL) userspace

paper-maras: paper-tools ## rerun the MARAS paper's evaluation [FAULTS= DURATION= SEEDS= JOBS=]
	$(run_paper) --vary 'faults.count=$(FAULTS)' --set 'scenario.duration=$(DURATION)'

paper-explore: paper-tools ## rerun the exploration paper's evaluation [PARTS= SEEDS= JOBS=]
	$(run_paper)

paper-eorp: paper-tools ## rerun the EORP paper's evaluation [PARTS= SEEDS= JOBS=]
	$(run_paper)

paper-fuzzy: paper-tools ## rerun the FLWMR paper's evaluation [PARTS= TRAFFIC_S= SEEDS= JOBS=]
	$(run_paper) $(if $(TRAFFIC_S),--set scenario.duration=$(TRAFFIC_S))

paper-marp: paper-tools ## rerun the MARP thesis's evaluation [PARTS= SEEDS= JOBS=]
	$(run_paper)
