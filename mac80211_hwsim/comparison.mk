# SPDX-License-Identifier: GPL-2.0-only

.PHONY: comparison

comparison: lab ## redraw the README's plot [LEIPZIG=FILE SEEDS= JOBS=]
	$(BUILD)/maras-lab compare --output-dir results/comparison --protocol maras \
		--protocol babeld --protocol 802.11s --protocol batman-adv \
		--seeds '$(or $(SEEDS),5)' $(if $(JOBS),--jobs '$(JOBS)') \
		$(if $(LEIPZIG),--data '$(LEIPZIG)')
	cp results/comparison/plots/delivery.svg Documentation/plots/
