# SPDX-License-Identifier: GPL-2.0-only
# The default protocol with each of its parts turned off in turn.

without = --protocol maras --option '$2' --label 'no $1'

ABLATIONS := --protocol maras \
	$(call without,salvage,--salvage no) \
	$(call without,local repair,--local-repair no) \
	$(call without,repair delay,--repair-delay-ms 0) \
	$(call without,repeats,--repeats 0) \
	$(call without,link quality,--link-quality no) \
	$(call without,failure cost,--failure-cost 0) \
	$(call without,duplicate dropping,--drop-duplicates no) \
	$(call without,slow HELLOs,--hello-active-ms 1000 --hello-idle-ms 1000) \
	$(call without,selection,--selection no) \
	$(call without,noise,--noise 0)

.PHONY: ablation

ablation: lab ## show what each part of maras is worth [LEIPZIG=FILE SEEDS= JOBS=]
	$(BUILD)/maras-lab sweep --output-dir results/ablation $(ABLATIONS) \
		--set scenario.duration=60 $(SWEEP_OPTIONS) faults busy \
		$(if $(LEIPZIG),leipzig --data '$(LEIPZIG)')
