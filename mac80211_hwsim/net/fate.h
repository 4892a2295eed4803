/* SPDX-License-Identifier: GPL-2.0-only */
/* The last that the lab saw of a packet. If it never arrives, this is the cause. */
#ifndef NET_FATE_H
#define NET_FATE_H

/* Documentation/lab/results.md explains each. */
enum packet_fate {
	FATE_IN_NODE,
	FATE_IN_FLIGHT,
	FATE_NO_ROUTE,
	FATE_SOCKET_FULL,
	FATE_QUEUE,
	FATE_RETRIES,
	FATE_DEAD_NEXT_HOP,
	FATE_DEAD_NODE,
	FATE_BLACKHOLE,
	FATE_TTL,
	FATE_COUNT,
};

#endif
