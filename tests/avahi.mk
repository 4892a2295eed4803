# SPDX-License-Identifier: GPL-2.0-only
# For tests/guest/multicast.sh, which has no network to fetch it by.

.PHONY: avahi

avahi:
	mkdir -p $(BUILD)
	directory=$$(scripts/guest-packages avahi-daemon libavahi-core7 libavahi-common3 \
		libdaemon0 libdbus-1-3 libexpat1) && ln -sfn "$$directory" $(BUILD)/avahi

test-programs: $(if $(filter %/multicast.sh,$(or $(TESTS),/multicast.sh)),avahi)
