/* SPDX-License-Identifier: GPL-2.0-only */
/* Pings a node from a raw socket, which needs root. */
#ifndef MARASCTL_HOST_PING_H
#define MARASCTL_HOST_PING_H

#include "lib/address.h"
#include "lib/error.h"

#define PING_MAX_COUNT 10

/**
 * struct ping - a few echo requests, and what came of them
 * @to: the node
 * @interface: if set, they go by it to a neighbour, unrouted and unfragmented
 * @bytes: the size of each IP packet; less than 48 is raised to that
 * @count: how many are sent
 * @wait_ms: how long to wait after the last
 * @answered: how many replies came
 * @round_trip_ms: the mean over those
 */
struct ping {
	struct address to;
	const char *interface;
	uint16_t bytes;
	unsigned int count;
	unsigned int wait_ms;

	unsigned int answered;
	double round_trip_ms;
};

/* Fails only if there is no socket to send from. Silence is no error. */
int ping_run(struct ping *ping, struct error *error);

#endif
