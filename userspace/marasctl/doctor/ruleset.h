/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Traces a packet through the rules of iptables or nftables. A rule that tests
 * something unknown, such as a mark or a rate, is taken not to match.
 */
#ifndef MARASCTL_DOCTOR_RULESET_H
#define MARASCTL_DOCTOR_RULESET_H

#include "lib/address.h"
#include "marasctl/util/field.h"

/**
 * struct test_packet - the packet that is traced, and never sent
 * @hook: "input", "forward" or "output"; it passes those before and after too
 * @in: the interface that it arrives on, or empty
 * @out: the one that it leaves on, or empty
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

enum verdict {
	VERDICT_CONTINUE,
	VERDICT_ACCEPT,
	VERDICT_DROP,
	VERDICT_RETURN,
	VERDICT_JUMP,
	VERDICT_GOTO,
};

struct ruleset {
	/* {table: {chain: {table, name, hook, policy, rules}}}, for json_decref(). */
	json_t *tables;
	/* Applies one rule of @table. A jump or goto also sets @target to a chain. */
	enum verdict (*apply)(const struct test_packet *packet, json_t *table,
			      json_t *rule, json_t **target);
};

/* Says what dropped the packet. @rule is NULL if it was the base chain's policy. */
struct drop_site {
	json_t *base_chain;
	json_t *chain;
	json_t *rule;
};

/* Reads the output of iptables-save, and overwrites it. Each rule is a line. */
struct ruleset iptables_parse(char *text);
/* Reads one family's rules from "nft --json", but for the tables in @skipped. */
struct ruleset nftables_parse(const char *text, enum family family,
			      json_t *skipped);
bool ruleset_drops(const struct ruleset *ruleset,
		   const struct test_packet *packet, struct drop_site *drop);

/* Returns "multicast", "local" or "unicast". */
const char *packet_destination_type(const struct test_packet *packet);
/* A pattern may end in @wildcard. */
bool interface_matches(const char *name, const char *pattern, char wildcard);

#endif
