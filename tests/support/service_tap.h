/* SPDX-License-Identifier: GPL-2.0-only */
/* Counts the services' packets in a network, and keeps the last. */
#ifndef SUPPORT_SERVICE_TAP_H
#define SUPPORT_SERVICE_TAP_H

#include "support/network.h"

struct service_tap {
	unsigned long packets;
	unsigned long bytes;
	uint8_t last[AUTHENTICATED_MAX_LENGTH];
	size_t last_length;
};

/* Zeroes @tap, and makes it the network's. */
void service_tap_start(struct service_tap *tap, struct network *network);

#endif
