# SPDX-License-Identifier: GPL-2.0-only

.PHONY: bench-lab

bench-lab: $(PROGRAMS) ## measure the lab's speed and memory, for PROTOCOLS
	scripts/dependencies lab test
	PATH='$(abspath $(BUILD))':"$$PATH" tests/bench/lab.sh $(PROTOCOLS)
