# SPDX-License-Identifier: GPL-2.0-only
# What marasctl's tests need, but that would start a service if it were installed.

.PHONY: promtool test-ctl

promtool:
	mkdir -p $(BUILD)
	directory=$$(scripts/guest-packages prometheus) && \
		ln -sfn "$$directory" $(BUILD)/prometheus

test-programs: $(if $(filter %/ctl-export.sh,$(or $(TESTS),/ctl-export.sh)),promtool)

test-ctl: ## the long tests of marasctl join and doctor, with real network managers
	scripts/dependencies doctor
	mkdir -p $(BUILD)
	directory=$$(scripts/guest-packages network-manager wpasupplicant ufw \
		wireless-regdb) && ln -sfn "$$directory" $(BUILD)/managers
	$(MAKE) test TESTS='$(wildcard tests/guest/ctl/*.sh)'
