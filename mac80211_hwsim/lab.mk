# SPDX-License-Identifier: GPL-2.0-only
# The demo, the comparisons and the papers' evaluations, all run by maras-lab.

.PHONY: demo comparison tuning choice ablation selectors paper-tools paper-maras paper-explore \
	paper-eorp paper-fuzzy paper-marp

# The assembler embeds these files, unseen by the compiler's dependency lists.
$(call objects,mac80211_hwsim/scenario/load/shipped.c) \
$(call sanitized,mac80211_hwsim/scenario/load/shipped.c): \
	$(wildcard mac80211_hwsim/scenarios/*.ini)

# Of the kernels that are built from a tarball, User-Mode Linux is ready soonest.
DEMO_PLACE = $(if $(MARAS_KERNEL_SOURCE),uml,qemu)

demo: ## users: crowd a path and kill a relay, under babeld and maras, and watch [KERNEL_SOURCE=]
	scripts/dependencies userspace module $(DEMO_PLACE) lab
	$(MAKE) $(PARALLEL) userspace
	$(BUILD)/maras-lab demo --place $(DEMO_PLACE)

comparison: lab ## lab: draw the whole comparison with every rival [QUICK=1 LEIPZIG=FILE SEEDS= JOBS=]
	$(BUILD)/maras-lab compare --output-dir results/comparison \
		$(if $(QUICK),--quick --jobs '$(JOBS)',$(SWEEP_OPTIONS)) $(if $(LEIPZIG),--data '$(LEIPZIG)')

tuning: lab ## lab: rank each rival's documented settings [JOBS=]
	PATH="$(abspath $(BUILD)):$$PATH" mac80211_hwsim/tuning/run results/tuning --jobs '$(JOBS)'

choice: lab ## lab: run every protocol and rival, for the table of which to pick [SEEDS= JOBS=]
	$(BUILD)/maras-lab sweep --output-dir results/choice --set scenario.duration=100 \
		$$($(BUILD)/marasd --list-protocols | sed 's/^/--protocol /') \
		--protocol babeld --protocol 802.11s --protocol batman-adv \
		$(SWEEP_OPTIONS) still faults walk

# The default protocol with each of its parts turned off in turn.
without = --protocol maras --option '$2' --label 'no $1'

ABLATIONS := --protocol maras \
	$(call without,salvage,--salvage no) \
	$(call without,local repair,--local-repair no) \
	$(call without,repair delay,--repair-delay-ms 0) \
	$(call without,repeats,--repeats 0) \
	$(call without,link quality,--link-quality no) \
	$(call without,airtime,--airtime no) \
	$(call without,feedback,--feedback no) \
	$(call without,failure cost,--failure-cost 0) \
	$(call without,duplicate dropping,--drop-duplicates no) \
	$(call without,slow HELLOs,--hello-active-ms 1000 --hello-idle-ms 1000) \
	$(call without,selection,--selection no) \
	$(call without,noise,--noise 0)

ablation: lab ## research: show what each part of maras is worth [LEIPZIG=FILE SEEDS= JOBS=]
	$(BUILD)/maras-lab sweep --output-dir results/ablation $(ABLATIONS) \
		--set scenario.duration=60 $(SWEEP_OPTIONS) faults busy \
		$(if $(LEIPZIG),leipzig --data '$(LEIPZIG)')

# Attractor selection, and two simpler selectors that get the same measurements.
SELECTORS := --protocol maras --label attractor \
	--protocol maras --option '--selection no' --label best \
	--protocol maras --option '--selection no --hysteresis 0.25 --hold-down-ms 100' --label hysteresis

selectors: lab ## research: compare attractor selection with simpler selectors [SEEDS= JOBS=]
	$(BUILD)/maras-lab sweep --output-dir results/selectors $(SELECTORS) $(SWEEP_OPTIONS) \
		street convoy crossed

# The papers' evaluations. Each paper's page in the manual gives its scenario.

FAULTS ?= 0,10,20,30,40,50
DURATION ?= 900
PAPER_DIR ?= results/$@

run_paper = PATH="$(abspath $(BUILD)):$$PATH" mac80211_hwsim/papers/$(@:paper-%=%) \
	'$(PAPER_DIR)' $(SWEEP_OPTIONS)

paper-tools:
	scripts/dependencies userspace module uml lab report
	$(MAKE) $(PARALLEL) userspace

paper-maras: paper-tools ## research: rerun the MARAS paper's evaluation [PARTS= FAULTS= DURATION= SEEDS= JOBS=]
	$(MAKE) $(PARALLEL) $(BUILD)/tool-faults
	FAULTS='$(FAULTS)' $(run_paper) --set 'scenario.duration=$(DURATION)'

paper-explore: paper-tools $(BUILD)/paper-model ## research: rerun the exploration paper's evaluation [PARTS= SEEDS= JOBS=]
	$(run_paper)

paper-eorp: paper-tools $(BUILD)/paper-model ## research: rerun the EORP paper's evaluation [PARTS= SEEDS= JOBS=]
	$(run_paper)

paper-fuzzy: paper-tools ## research: rerun the FLWMR paper's evaluation [PARTS= TRAFFIC_S= SEEDS= JOBS=]
	$(run_paper) $(if $(TRAFFIC_S),--set scenario.duration=$(TRAFFIC_S))

paper-marp: paper-tools ## research: rerun the MARP thesis's evaluation [PARTS= SEEDS= JOBS=]
	$(run_paper)
