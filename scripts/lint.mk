# SPDX-License-Identifier: GPL-2.0-only
# Each check is a target of its own, such as "make lint-format".

LINT_SOURCES := $(filter-out tests/kmod/%,$(call sources,userspace mac80211_hwsim tests))
LINT_CHECKS := $(addprefix lint-,format licence layers shell lua kernel c)

.PHONY: lint format $(LINT_CHECKS)

lint: ## developers: check style, warnings, licence lines and layering
	scripts/dependencies userspace module unit lint
	$(MAKE) $(PARALLEL) -k -O $(LINT_CHECKS)

format: ## developers: format the C sources in place
	scripts/lint reformat

$(filter-out lint-c,$(LINT_CHECKS)): lint-%:
	$(call say,LINT,$*)
	scripts/lint $*

lint-c: $(LINT_SOURCES:%.c=$(BUILD)/lint/%.o)
	scripts/tidy --prune

# The object is kept only if both the compiler and clang-tidy are content.
$(BUILD)/lint/%.o: %.c .clang-tidy
	$(call say,LINT,$<)
	mkdir -p $(@D)
	$(COMPILE) -g0 -Werror -Itests -c -o $@ $<
	scripts/tidy $@ $< -std=gnu11 -fno-caret-diagnostics $(INCLUDES) -Itests

-include $(shell find $(BUILD)/lint -name '*.d' 2>/dev/null)
