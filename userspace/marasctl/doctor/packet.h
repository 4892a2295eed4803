/* SPDX-License-Identifier: GPL-2.0-only */
/* The imagined packet that is traced through the firewall, and its fate. */
#ifndef MARASCTL_DOCTOR_PACKET_H
#define MARASCTL_DOCTOR_PACKET_H

#include <jansson.h>

#include "lib/address.h"

/**
 * struct test_packet - the imagined packet
 * @hook: "input", "forward" or "output"; it passes those before and after too
 * @in: the interface that it came by, or empty
 * @out: the one that it leaves by, or empty
 * @source: also gives the family
 * @destination: a mesh node, or the daemons' group
 * @protocol: "udp" or "tcp"
 * @port: both ports
 * @state: conntrack's, "new" or "invalid"
 */
struct test_packet {
	const char *hook;
	const char *in;
	const char *out;
	struct address source;
	struct address destination;
	const char *protocol;
	unsigned int port;
	const char *state;
};

/* What stopped it. The texts last as long as the rules. */
struct drop_site {
	/* Of an nftables table; otherwise NULL. */
	const char *family;
	const char *table;
	/* The chain on the hook, and the one that has the rule. */
	const char *base_chain;
	const char *chain;
	bool is_before_routing;
	/* The rule's line or handle; NULL for the base chain's policy. */
	const json_t *rule;
};

enum verdict {
	VERDICT_CONTINUE,
	VERDICT_ACCEPT,
	VERDICT_DROP,
};

/* The kernel allows no deeper jumps. */
#define FIREWALL_MAX_DEPTH 16

bool packet_passes_hook(const struct test_packet *packet, const char *hook);
/* "multicast", "local" or "unicast". */
const char *packet_destination_type(const struct test_packet *packet);
/* A pattern may end in @wildcard. */
bool interface_matches(const char *name, const char *pattern, char wildcard);

#endif
