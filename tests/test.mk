# SPDX-License-Identifier: GPL-2.0-only
# "make test TESTS=tests/guest/launcher.sh GUESTS=uml" runs a part.

# The slowest come first, so that no core idles at the end.
TESTS ?= $(sort $(wildcard tests/guest/*.sh)) $(sort $(wildcard tests/host/*.sh)) \
	$(call sources,tests/unit)
tests_to_run = $(patsubst tests/unit/%.c,$(BUILD)/unit/%,$(TESTS))

.PHONY: test test-seeds test-unit test-programs

test-programs: $(filter $(BUILD)/unit/%,$(tests_to_run)) \
	$(if $(filter tests/host/fuzz.sh,$(TESTS)),$(BLIND_FUZZERS)) \
	$(if $(filter %.sh,$(TESTS)),$(PROGRAMS) modules)

test: ## run every test: unit, host and guest
	scripts/dependencies userspace module qemu lab report unit test fuzz
	$(MAKE) $(PARALLEL) test-programs
	BUILD='$(BUILD)' GUESTS='$(GUESTS)' tests/run $(tests_to_run)

test-seeds: ## find checks that pass by luck: rerun those for UML [SEEDS= TESTS=]
	TEST_SEEDS="$$(seq '$(SEEDS)')" $(MAKE) test

test-unit: ## run only the unit tests, which need no guest
	scripts/dependencies userspace unit
	$(MAKE) $(PARALLEL) $(UNIT_TESTS)
	BUILD='$(BUILD)' tests/run $(UNIT_TESTS)
