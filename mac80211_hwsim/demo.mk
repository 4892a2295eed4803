# SPDX-License-Identifier: GPL-2.0-only

.PHONY: demo

demo: ## kill a relay under babeld and under maras, in a guest, and watch
	scripts/dependencies userspace module qemu lab
	$(MAKE) $(PARALLEL) userspace
	$(BUILD)/maras-lab demo
