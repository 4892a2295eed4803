# SPDX-License-Identifier: GPL-2.0-only
# The papers' evaluations. The defaults are each paper's own scenario.

FAULTS ?= 0,10,20,30,40,50
DURATION ?= 900
SEEDS ?= 5
PAPER_DIR ?= results/paper-maras

.PHONY: paper-maras
paper-maras: ## rerun the MARAS paper's evaluation [FAULTS= DURATION= SEEDS= JOBS=]
	scripts/dependencies userspace module uml lab report
	$(MAKE) $(PARALLEL) userspace
	PATH="$(abspath $(BUILD)):$$PATH" mac80211_hwsim/papers/maras \
		'$(PAPER_DIR)' --vary 'faults.count=$(FAULTS)' --seeds '$(SEEDS)' \
		--set 'scenario.duration=$(DURATION)' $(if $(JOBS),--jobs '$(JOBS)')
