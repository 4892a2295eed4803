# SPDX-License-Identifier: GPL-2.0-only
# Tests on the lab's radios that are too slow for "make test".

.PHONY: test-radio floods

test-radio: ## test the host's stack, poor links, floods and WireGuard on the lab's radios
	$(MAKE) test TESTS='$(wildcard tests/guest/radio/*.sh)'

floods: $(PROGRAMS) ## flood a node for longer than a route lasts, under PROTOCOLS
	MARAS_FLOOD_S=$(or $(FLOOD_S),65) \
	MARAS_FLOOD_PROTOCOLS="$(or $(PROTOCOLS),$$($(BUILD)/marasd --list-protocols))" \
		$(MAKE) test TESTS=tests/guest/radio/floods.sh
	grep -h ' arrived, ' $(BUILD)/logs/*floods*
