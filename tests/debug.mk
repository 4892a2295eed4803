# SPDX-License-Identifier: GPL-2.0-only
# What runs on the debug kernel. None of it is part of "make test".

SOAK_MINUTES ?= 30

.PHONY: test-debug soak

test-debug: ## run the guest tests on the debug kernel, and try its detectors
	$(MAKE) test GUESTS=debug \
		TESTS='$(filter tests/guest/%,$(TESTS)) tests/detectors.sh'

soak: ## disturb a running mesh on the debug kernel for SOAK_MINUTES [PROTOCOL=flwmr]
	scripts/dependencies userspace module qemu lab test
	$(MAKE) $(PARALLEL) $(PROGRAMS) tools $(BUILD)/kmod/debug/maras.ko
	MARAS_SOAK_MINUTES=$(SOAK_MINUTES) MARAS_SOAK_SEED=$(or $(SEED),1) \
		MARAS_SOAK_PROTOCOL=$(PROTOCOL) \
		$(BUILD)/maras-lab guest --kernel debug \
		--timeout $$(($(SOAK_MINUTES) * 60 + 3600)) bash tests/soak.sh
