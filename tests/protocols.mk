# SPDX-License-Identifier: GPL-2.0-only

.PHONY: test-protocols

test-protocols: ## test addresses, interfaces and life cycle under every protocol
	MARAS_EVERY_PROTOCOL=1 $(MAKE) test \
		TESTS='$(patsubst %,tests/guest/daemon-%.sh,addresses interfaces life)'
