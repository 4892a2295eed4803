/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Follows an imagined packet through the firewall's rules. A rule that tests
 * something unknown, such as a mark or a rate, is taken not to match.
 */
#ifndef MARASCTL_DOCTOR_FIREWALL_H
#define MARASCTL_DOCTOR_FIREWALL_H

#include <jansson.h>

#include "lib/address.h"

/**
 * struct trial - the imagined packet
 * @hook: "input", "forward" or "output"; it passes those before and after too
 * @in: the interface that it came by, or empty
 * @out: the one that it leaves by, or empty
 * @source: also gives the family
 * @destination: a mesh node, or the daemons' group
 * @protocol: "udp" or "tcp"
 * @port: both ports
 * @state: conntrack's, "new" or "invalid"
 */
struct trial {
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
struct obstacle {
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

bool trial_passes_hook(const struct trial *trial, const char *hook);
/* "multicast", "local" or "unicast". */
const char *trial_destination_type(const struct trial *trial);
/* A pattern may end in @wildcard. */
bool interface_matches(const char *name, const char *pattern, char wildcard);

/* What iptables-save printed, as {table: {chain: {policy, rules}}}. */
json_t *iptables_parse(char *text);
bool iptables_stop(json_t *tables, const struct trial *trial,
		   struct obstacle *obstacle);
/* @ruleset is from "nft --json". Tables in @skipped are iptables' own. */
bool nftables_stop(json_t *ruleset, json_t *skipped, const struct trial *trial,
		   struct obstacle *obstacle);

#endif
