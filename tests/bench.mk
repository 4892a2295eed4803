# SPDX-License-Identifier: GPL-2.0-only
# Documentation/internals/module.md has the method and the figures.

.PHONY: bench bench-relay bench-tcp bench-programs

bench_path = PATH='$(abspath $(BUILD))':"$$PATH":/usr/sbin:/sbin

bench: ## measure the module's speed and memory, and TCP over several paths
	$(MAKE) bench-relay
	$(MAKE) bench-tcp

bench-programs:
	scripts/dependencies userspace module qemu lab test
	$(MAKE) $(PARALLEL) $(PROGRAMS) $(BUILD)/tool-steer

bench-relay: bench-programs
	$(bench_path) maras-lab guest --kernel 6.12 --cpus 2 --timeout 600 -- \
		bash tests/bench/relay.sh $(ROUNDS)

bench-tcp: bench-programs
	$(bench_path) tests/bench/tcp.sh $(SEEDS)
