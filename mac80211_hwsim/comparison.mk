# SPDX-License-Identifier: GPL-2.0-only

.PHONY: comparison choice

comparison: lab ## redraw the README's plot [LEIPZIG=FILE SEEDS= JOBS=]
	$(BUILD)/maras-lab compare --output-dir results/comparison --protocol maras \
		--protocol babeld --protocol 802.11s --protocol batman-adv \
		$(SWEEP_OPTIONS) $(if $(LEIPZIG),--data '$(LEIPZIG)')
	cp results/comparison/plots/delivery.svg Documentation/plots/

choice: lab ## run every protocol and rival, for the table of which to pick [SEEDS= JOBS=]
	$(BUILD)/maras-lab sweep --output-dir results/choice --set scenario.duration=100 \
		$$($(BUILD)/marasd --list-protocols | sed 's/^/--protocol /') \
		--protocol babeld --protocol 802.11s --protocol batman-adv \
		$(SWEEP_OPTIONS) still faults walk
